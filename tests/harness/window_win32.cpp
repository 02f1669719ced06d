#include "harness/window.hpp"

#include <stdexcept>

namespace harness
{

const char *const Window::extension = VK_KHR_WIN32_SURFACE_EXTENSION_NAME;

Window::Window(const Instance &instance)
    : instance_(instance), native_(CreateWindowExW(0, L"STATIC", L"Fencewatch test", WS_POPUP, 0, 0,
                                                   size, size, nullptr, nullptr, nullptr, nullptr))
{
    if (!native_)
        throw std::runtime_error("cannot create a window");
    auto info =
        structure<VkWin32SurfaceCreateInfoKHR>(VK_STRUCTURE_TYPE_WIN32_SURFACE_CREATE_INFO_KHR);
    info.hinstance = GetModuleHandleW(nullptr);
    info.hwnd = static_cast<HWND>(native_);
    const auto create = INSTANCE_FUNCTION(instance, vkCreateWin32SurfaceKHR);
    require(create(instance.handle, &info, nullptr, &surface), "vkCreateWin32SurfaceKHR");
}

Window::~Window()
{
    instance_.vk.DestroySurfaceKHR(instance_.handle, surface, nullptr);
    DestroyWindow(static_cast<HWND>(native_));
}

} // namespace harness
