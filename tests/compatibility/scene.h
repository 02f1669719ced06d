/* The Vulkan set-up that mistakes_0_1.c and program_0_2.c share. Do not change what it does.
 * A call that must succeed and does not ends the program with status 99. */
#pragma once

#include <stdbool.h>
#include <vulkan/vulkan.h>

#define LOAD(name) ((PFN_##name)vkGetDeviceProcAddr(device, #name))
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

extern VkInstance instance;
extern VkPhysicalDevice gpu;
extern VkDevice device;
extern VkQueue queue; /* named "graphics" */

void require(VkResult result);
bool has_extension(const char *name);

/* The device has timeline semaphores, and the fd extensions that are on offer. `layer` may be NULL.
 * The callback hears validation messages of every severity but verbose. */
void scene_open(const char *layer, PFN_vkDebugUtilsMessengerCallbackEXT callback);
void scene_close(void);

VkFence create_fence(const char *name, VkFenceCreateFlags flags,
                     VkExternalFenceHandleTypeFlags export_types);
int export_fence(VkFence fence, VkExternalFenceHandleTypeFlagBits type);
/* A sync fd is imported temporarily, and an opaque fd permanently. */
VkResult import_fence(VkFence fence, VkExternalFenceHandleTypeFlagBits type, int fd);

VkSemaphore create_semaphore(VkSemaphoreType type, uint64_t value,
                             VkExternalSemaphoreHandleTypeFlags export_types);
void signal_from_host(VkSemaphore timeline, uint64_t value);

/* One batch. Any handle may be null, and `value` is for whichever semaphore is a timeline. */
VkResult submit(VkSemaphore wait, VkSemaphore signal, uint64_t value, VkFence fence);
