/* Swapchains, as evidence of which presents are done: an image is acquired again only after its
 * last present, and a present id can be waited for. Thread-safe. */
#pragma once

#include "state/device.h"

/* After any other error, some of its work may be queued. */
static inline bool present_may_be_queued(VkResult result)
{
    return result != VK_ERROR_OUT_OF_HOST_MEMORY && result != VK_ERROR_OUT_OF_DEVICE_MEMORY &&
           result != VK_ERROR_VALIDATION_FAILED_EXT;
}

void swapchain_created(Device *device, VkSwapchainKHR handle, const VkSwapchainCreateInfoKHR *info);

/* Before the driver has it. Returns the present's operation. */
Operation swapchains_present(Queue *queue, const VkPresentInfoKHR *info);
/* It failed in a way that queues nothing. */
COLD void swapchains_undo_present(Queue *queue, Operation present, const VkPresentInfoKHR *info,
                                  VkResult result);

/* `fence` may be NULL, and so may `semaphore`. */
void image_acquired(Device *device, Command command, VkSwapchainKHR swapchain, uint32_t image,
                    VkSemaphore semaphore, Fence *fence);
/* In its place, if another thread has waited for the fence or reset it before the call returned. */
COLD void acquire_was_overtaken(Device *device, Command command, VkSwapchainKHR swapchain,
                                uint32_t image, VkSemaphore semaphore, Fence *fence);

void images_released(Device *device, const VkReleaseSwapchainImagesInfoEXT *info);

/* All is 0 if the swapchain is not known. */
typedef struct ImageUse {
    uint32_t count;
    uint32_t acquired;      /* and neither presented nor released */
    uint32_t most_acquired; /* with more, another is not sure to come */
    /* Unless too many are acquired: the present that the next image must come after, if any. */
    Operation oldest_present;
} ImageUse;

ImageUse swapchain_image_use(Device *device, VkSwapchainKHR handle);
/* The program holds too many of its images. Returns whether that is the first time. */
bool swapchain_note_excess(Device *device, VkSwapchainKHR handle);

/* A reference, or NULL. */
struct Timeline *swapchain_hold_present_ids(Device *device, VkSwapchainKHR handle);
/* The first present with at least that id, or OPERATION_NONE. */
Operation swapchain_find_present(Device *device, VkSwapchainKHR handle, uint64_t id,
                                 uint64_t *highest_id);

void swapchain_present_id_reached(Device *device, VkSwapchainKHR handle, uint64_t id);

/* Before the driver's destroy. */
void swapchain_destroyed(Device *device, VkSwapchainKHR handle);
/* For the end of the device. */
void swapchains_free(Device *device);
