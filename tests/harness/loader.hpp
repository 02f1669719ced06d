/* The way into Vulkan: the system's loader, or the one that FENCEWATCH_TEST_LOADER names. */
#pragma once

#include <vulkan/vulkan.h>

#include <shared_mutex>
#include <string>

namespace harness
{

/* Returns the loader's vkGetInstanceProcAddr, and makes later instances use this driver. Changing
 * the driver changes the environment, so threads that create instances must agree on one. */
PFN_vkGetInstanceProcAddr open_loader(const std::string &driver);

/* Loader 1.3.239 can crash when it looks a device up, to name an object or to find a function,
 * while another thread destroys an instance or device. Look-ups hold this alone; destructions share
 * it. */
inline std::shared_mutex loader_lists;

} // namespace harness
