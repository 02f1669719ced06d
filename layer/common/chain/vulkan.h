/* Vulkan's headers, with one name for what differs between their versions. */
#pragma once

#include <vulkan/vulkan.h>

#include <vulkan/vk_layer.h>

#undef CreateSemaphore /* a macro of <windows.h> */

#ifdef HAVE_UTILITY_LIBRARIES
#include <vulkan/utility/vk_dispatch_table.h>
typedef VkuInstanceDispatchTable InstanceDispatch;
typedef VkuDeviceDispatchTable DeviceDispatch;
#else
#include <vulkan/vk_layer_dispatch_table.h>
typedef VkLayerInstanceDispatchTable InstanceDispatch;
typedef VkLayerDispatchTable DeviceDispatch;
#endif

#ifndef VK_KHR_present_wait2
typedef struct VkPresentWait2InfoKHR {
    VkStructureType sType;
    const void *pNext;
    uint64_t presentId;
    uint64_t timeout;
} VkPresentWait2InfoKHR;
typedef VkResult(VKAPI_PTR *PFN_vkWaitForPresent2KHR)(VkDevice device, VkSwapchainKHR swapchain,
                                                      const VkPresentWait2InfoKHR *info);
#endif

#ifndef VK_KHR_swapchain_maintenance1
typedef PFN_vkReleaseSwapchainImagesEXT PFN_vkReleaseSwapchainImagesKHR;
#endif

#ifndef VK_EXT_acquire_xlib_display
/* Its own header needs those of Xlib, for a Display * and an RROutput. */
typedef VkResult(VKAPI_PTR *PFN_vkGetRandROutputDisplayEXT)(VkPhysicalDevice physical_device,
                                                            void *connection, unsigned long output,
                                                            VkDisplayKHR *display);
#endif

/* Non-dispatchable handles are pointers in 64-bit builds and integers in 32-bit ones. */
#if VK_USE_64_BIT_PTR_DEFINES
#define HANDLE_BITS(handle) ((uint64_t)(uintptr_t)(handle))
#define HANDLE_FROM_BITS(Type, bits) ((Type)(uintptr_t)(bits))
#else
#define HANDLE_BITS(handle) ((uint64_t)(handle))
#define HANDLE_FROM_BITS(Type, bits) ((Type)(bits))
#endif
#define DISPATCHABLE_BITS(handle) ((uint64_t)(uintptr_t)(handle))
