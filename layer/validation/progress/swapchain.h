/* Swapchains, as evidence of which presents are done: an image is acquired again only after its
 * last present, and a present id can be waited for. Thread-safe. */
#pragma once

#include "state/device.h"

/* A present that the swapchain rejects, as out of date say, is still queued. */
static inline bool present_was_queued(VkResult result)
{
    return result != VK_ERROR_OUT_OF_HOST_MEMORY && result != VK_ERROR_OUT_OF_DEVICE_MEMORY &&
           result != VK_ERROR_VALIDATION_FAILED_EXT;
}

/* Before the driver has it. Returns the present's operation. */
Operation swapchains_present(Queue *queue, const VkPresentInfoKHR *info);
/* It failed in a way that queues nothing. */
COLD void swapchains_undo_present(Queue *queue, Operation present, const VkPresentInfoKHR *info);

/* `fence` may be NULL, and so may `semaphore`. */
void image_acquired(Device *device, Command command, VkSwapchainKHR swapchain, uint32_t image,
                    VkSemaphore semaphore, Fence *fence);
/* In its place, if another thread has waited for the fence or reset it before the call returned. */
COLD void acquire_was_overtaken(Device *device, VkSwapchainKHR swapchain, uint32_t image,
                                VkSemaphore semaphore, Fence *fence);

void swapchain_present_id_reached(Device *device, VkSwapchainKHR handle, uint64_t id);

/* Before the driver's destroy. */
void swapchain_destroyed(Device *device, VkSwapchainKHR handle);
/* For the end of the device. */
void swapchains_free(Device *device);
