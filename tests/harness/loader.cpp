#include "harness/loader.hpp"

#include "harness/expect.hpp"
#include "harness/system.hpp"
#ifdef _WIN32
#include "harness/wine/chain.hpp"
#include "harness/wine/registry.hpp"
#endif

#include <mutex>

namespace harness
{

PFN_vkGetInstanceProcAddr open_loader(const std::string &driver)
{
    static std::mutex mutex;
    const std::lock_guard<std::mutex> lock(mutex);
    static const std::optional<std::string> named = get_variable("FENCEWATCH_TEST_LOADER");
#ifdef _WIN32
    if (under_wine() && !named)
        return wine::open_chain(driver);
    if (under_wine())
        wine::register_manifests(driver);
#endif
    if (get_variable("VK_DRIVER_FILES").value_or("") != driver)
        set_variable("VK_DRIVER_FILES", driver.empty() ? std::nullopt : std::optional(driver));
    /* Never unloaded, so that a test may exit with instances alive. */
    static const Library *const loader =
        new Library(named.value_or(fd_or_win32("libvulkan.so.1", "vulkan-1.dll")));
    return LIBRARY_FUNCTION(*loader, vkGetInstanceProcAddr);
}

} // namespace harness
