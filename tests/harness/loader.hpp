/* The way into Vulkan: the system's loader, or the one that FENCEWATCH_TEST_LOADER names. */
#pragma once

#include <vulkan/vulkan.h>

#include <string>

namespace harness
{

/* Returns the loader's vkGetInstanceProcAddr, and makes later instances use this driver. Changing
 * the driver changes the environment, so threads that create instances must agree on one. */
PFN_vkGetInstanceProcAddr open_loader(const std::string &driver);

} // namespace harness
