#include "harness/loader.hpp"

#include "harness/system.hpp"

#include <mutex>

namespace harness
{

PFN_vkGetInstanceProcAddr open_loader(const std::string &driver)
{
    static std::mutex mutex;
    const std::lock_guard<std::mutex> lock(mutex);
    if (get_variable("VK_DRIVER_FILES") != driver)
        set_variable("VK_DRIVER_FILES", driver);
    const std::string library = get_variable("FENCEWATCH_TEST_LOADER").value_or("libvulkan.so.1");
    return reinterpret_cast<PFN_vkGetInstanceProcAddr>(
        library_symbol(library, "vkGetInstanceProcAddr"));
}

} // namespace harness
