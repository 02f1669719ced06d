/* A small window with a surface: Win32, or xcb on an Xvfb of the process's own. */
#pragma once

#include "harness/instance.hpp"

namespace harness
{

class Window
{
public:
    static const char *const extension;
    static constexpr uint16_t size = 64;

    explicit Window(const Instance &instance);
    ~Window();
    Window(const Window &) = delete;
    Window &operator=(const Window &) = delete;

    VkSurfaceKHR surface = VK_NULL_HANDLE;

private:
    const Instance &instance_;
    void *native_; /* the HWND, or the xcb connection */
};

} // namespace harness
