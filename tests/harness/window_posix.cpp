#include "harness/window.hpp"

#include "harness/system.hpp"

#include <xcb/xcb.h>

#include <vulkan/vulkan_xcb.h>

#include <stdexcept>

namespace harness
{

const char *const Window::extension = VK_KHR_XCB_SURFACE_EXTENSION_NAME;

/* Starts a server that ends when its last client leaves, and returns its display's name. */
static std::string start_server()
{
    FILE *server = popen(
        "Xvfb -displayfd 1 -terminate -nolisten tcp -screen 0 128x128x24 2>/dev/null &", "re");
    if (!server)
        throw std::runtime_error("cannot start a shell");
    std::string display = ":";
    for (int c = fgetc(server); c != EOF && c != '\n'; c = fgetc(server))
        display += static_cast<char>(c);
    pclose(server);
    return display;
}

static xcb_connection_t *connect()
{
    static const std::string display = start_server();
    static xcb_connection_t *const keeps_server_alive = xcb_connect(display.c_str(), nullptr);
    if (xcb_connection_has_error(keeps_server_alive))
        throw std::runtime_error("cannot start Xvfb (scripts/setup installs it)");
    return xcb_connect(display.c_str(), nullptr);
}

Window::Window(const Instance &instance) : instance_(instance), native_(connect())
{
    auto info = structure<VkXcbSurfaceCreateInfoKHR>(VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR);
    info.connection = static_cast<xcb_connection_t *>(native_);
    info.window = xcb_generate_id(info.connection);
    const xcb_screen_t *screen = xcb_setup_roots_iterator(xcb_get_setup(info.connection)).data;
    xcb_create_window(info.connection, XCB_COPY_FROM_PARENT, info.window, screen->root, 0, 0, size,
                      size, 0, XCB_WINDOW_CLASS_INPUT_OUTPUT, screen->root_visual, 0, nullptr);
    xcb_map_window(info.connection, info.window);
    const auto create = INSTANCE_FUNCTION(instance, vkCreateXcbSurfaceKHR);
    require(create(instance.handle, &info, nullptr, &surface), "vkCreateXcbSurfaceKHR");
}

Window::~Window()
{
    instance_.vk.DestroySurfaceKHR(instance_.handle, surface, nullptr);
    xcb_disconnect(static_cast<xcb_connection_t *>(native_));
}

} // namespace harness
