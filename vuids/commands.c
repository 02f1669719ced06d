#include "vuids/commands.h"

/* The same rules serve the command's core and extension names. */
#define SUBMIT2_RULES                                                                              \
    {                                                                                              \
        .dispatchable = "VUID-vkQueueSubmit2-queue-parameter", .field = "fence",                   \
        .valid = "VUID-vkQueueSubmit2-fence-parameter",                                            \
        .parent = "VUID-vkQueueSubmit2-commonparent",                                              \
        .finished = "VUID-vkQueueSubmit2-fence-04895",                                             \
        .unsignaled = "VUID-vkQueueSubmit2-fence-04894",                                           \
    }

const CommandRules command_rules[COMMAND_COUNT] = {
    [COMMAND_DESTROY_DEVICE] = {.dispatchable = "VUID-vkDestroyDevice-device-parameter",
                                .field = "a fence"},
    [COMMAND_CREATE_FENCE] = {.dispatchable = "VUID-vkCreateFence-device-parameter"},
    [COMMAND_REGISTER_DEVICE_EVENT] = {.dispatchable =
                                           "VUID-vkRegisterDeviceEventEXT-device-parameter"},
    [COMMAND_REGISTER_DISPLAY_EVENT] = {.dispatchable =
                                            "VUID-vkRegisterDisplayEventEXT-device-parameter"},
    [COMMAND_DESTROY_FENCE] =
        {
            .dispatchable = "VUID-vkDestroyFence-device-parameter",
            .field = "fence",
            .valid = "VUID-vkDestroyFence-fence-parameter",
            .parent = "VUID-vkDestroyFence-fence-parent",
            .finished = "VUID-vkDestroyFence-fence-01120",
        },
    [COMMAND_RESET] =
        {
            .dispatchable = "VUID-vkResetFences-device-parameter",
            .field = "pFences",
            .field_is_array = true,
            .valid = "VUID-vkResetFences-pFences-parameter",
            .parent = "VUID-vkResetFences-pFences-parent",
            .finished = "VUID-vkResetFences-pFences-01123",
        },
    [COMMAND_GET_STATUS] =
        {
            .dispatchable = "VUID-vkGetFenceStatus-device-parameter",
            .field = "fence",
            .valid = "VUID-vkGetFenceStatus-fence-parameter",
            .parent = "VUID-vkGetFenceStatus-fence-parent",
        },
    [COMMAND_WAIT] =
        {
            .dispatchable = "VUID-vkWaitForFences-device-parameter",
            .field = "pFences",
            .field_is_array = true,
            .valid = "VUID-vkWaitForFences-pFences-parameter",
            .parent = "VUID-vkWaitForFences-pFences-parent",
        },
    [COMMAND_WAIT_SEMAPHORES] = {.field = "pWaitInfo->pSemaphores", .field_is_array = true},
    [COMMAND_GET_COUNTER] = {.field = "semaphore"},
    [COMMAND_WAIT_PRESENT] = {.field = "swapchain"},
    [COMMAND_WAIT_PRESENT2] = {.field = "swapchain"},
    [COMMAND_SUBMIT] =
        {
            .dispatchable = "VUID-vkQueueSubmit-queue-parameter",
            .field = "fence",
            .valid = "VUID-vkQueueSubmit-fence-parameter",
            .parent = "VUID-vkQueueSubmit-commonparent",
            .finished = "VUID-vkQueueSubmit-fence-00064",
            .unsignaled = "VUID-vkQueueSubmit-fence-00063",
        },
    [COMMAND_SUBMIT2] = SUBMIT2_RULES,
    [COMMAND_SUBMIT2_KHR] = SUBMIT2_RULES,
    [COMMAND_BIND_SPARSE] =
        {
            .dispatchable = "VUID-vkQueueBindSparse-queue-parameter",
            .field = "fence",
            .valid = "VUID-vkQueueBindSparse-fence-parameter",
            .parent = "VUID-vkQueueBindSparse-commonparent",
            .finished = "VUID-vkQueueBindSparse-fence-01114",
            .unsignaled = "VUID-vkQueueBindSparse-fence-01113",
        },
    [COMMAND_QUEUE_IDLE] = {.dispatchable = "VUID-vkQueueWaitIdle-queue-parameter"},
    [COMMAND_DEVICE_IDLE] = {.dispatchable = "VUID-vkDeviceWaitIdle-device-parameter"},
    [COMMAND_ACQUIRE] =
        {
            .dispatchable = "VUID-vkAcquireNextImageKHR-device-parameter",
            .field = "fence",
            .valid = "VUID-vkAcquireNextImageKHR-fence-parameter",
            .parent = "VUID-vkAcquireNextImageKHR-fence-parent",
            .finished = "VUID-vkAcquireNextImageKHR-fence-10066",
            .unsignaled = "VUID-vkAcquireNextImageKHR-fence-01287",
        },
    [COMMAND_ACQUIRE2] =
        {
            .dispatchable = "VUID-vkAcquireNextImage2KHR-device-parameter",
            .field = "pAcquireInfo->fence",
            .valid = "VUID-VkAcquireNextImageInfoKHR-fence-parameter",
            .parent = "VUID-VkAcquireNextImageInfoKHR-commonparent",
            .finished = "VUID-VkAcquireNextImageInfoKHR-fence-10067",
            .unsignaled = "VUID-VkAcquireNextImageInfoKHR-fence-01289",
        },
    [COMMAND_PRESENT] =
        {
            .dispatchable = "VUID-vkQueuePresentKHR-queue-parameter",
            .field = "VkSwapchainPresentFenceInfoKHR::pFences",
            .field_is_array = true,
            .valid = "VUID-VkSwapchainPresentFenceInfoKHR-pFences-parameter",
            .parent = "UNASSIGNED-VkSwapchainPresentFenceInfoKHR-pFences-parent",
            .finished = "VUID-VkSwapchainPresentFenceInfoKHR-pFences-07759",
            .unsignaled = "VUID-VkSwapchainPresentFenceInfoKHR-pFences-07758",
        },
    [COMMAND_GET_FD] =
        {
            .dispatchable = "VUID-vkGetFenceFdKHR-device-parameter",
            .field = "pGetFdInfo->fence",
            .valid = "VUID-VkFenceGetFdInfoKHR-fence-parameter",
            .parent = "UNASSIGNED-VkFenceGetFdInfoKHR-fence-parent",
        },
    [COMMAND_IMPORT_FD] =
        {
            .dispatchable = "VUID-vkImportFenceFdKHR-device-parameter",
            .field = "pImportFenceFdInfo->fence",
            .valid = "VUID-VkImportFenceFdInfoKHR-fence-parameter",
            .parent = "UNASSIGNED-VkImportFenceFdInfoKHR-fence-parent",
            .finished = "VUID-vkImportFenceFdKHR-fence-01463",
        },
    [COMMAND_GET_WIN32] =
        {
            .dispatchable = "VUID-vkGetFenceWin32HandleKHR-device-parameter",
            .field = "pGetWin32HandleInfo->fence",
            .valid = "VUID-VkFenceGetWin32HandleInfoKHR-fence-parameter",
            .parent = "UNASSIGNED-VkFenceGetWin32HandleInfoKHR-fence-parent",
        },
    [COMMAND_IMPORT_WIN32] =
        {
            .dispatchable = "VUID-vkImportFenceWin32HandleKHR-device-parameter",
            .field = "pImportFenceWin32HandleInfo->fence",
            .valid = "VUID-VkImportFenceWin32HandleInfoKHR-fence-parameter",
            .parent = "UNASSIGNED-VkImportFenceWin32HandleInfoKHR-fence-parent",
            .finished = "VUID-vkImportFenceWin32HandleKHR-fence-04448",
        },
    [COMMAND_GET_SEMAPHORE_FD] =
        {
            .dispatchable = "VUID-vkGetSemaphoreFdKHR-device-parameter",
            .field = "pGetFdInfo->semaphore",
            .valid = "VUID-VkSemaphoreGetFdInfoKHR-semaphore-parameter",
            .parent = "UNASSIGNED-VkSemaphoreGetFdInfoKHR-semaphore-parent",
        },
    [COMMAND_IMPORT_SEMAPHORE_FD] =
        {
            .dispatchable = "VUID-vkImportSemaphoreFdKHR-device-parameter",
            .field = "pImportSemaphoreFdInfo->semaphore",
            .valid = "VUID-VkImportSemaphoreFdInfoKHR-semaphore-parameter",
            .parent = "UNASSIGNED-VkImportSemaphoreFdInfoKHR-semaphore-parent",
            .finished = "VUID-vkImportSemaphoreFdKHR-semaphore-01142",
        },
    [COMMAND_GET_SEMAPHORE_WIN32] =
        {
            .dispatchable = "VUID-vkGetSemaphoreWin32HandleKHR-device-parameter",
            .field = "pGetWin32HandleInfo->semaphore",
            .valid = "VUID-VkSemaphoreGetWin32HandleInfoKHR-semaphore-parameter",
            .parent = "UNASSIGNED-VkSemaphoreGetWin32HandleInfoKHR-semaphore-parent",
        },
    [COMMAND_IMPORT_SEMAPHORE_WIN32] =
        {
            .dispatchable = "VUID-vkImportSemaphoreWin32HandleKHR-device-parameter",
            .field = "pImportSemaphoreWin32HandleInfo->semaphore",
            .valid = "VUID-VkImportSemaphoreWin32HandleInfoKHR-semaphore-parameter",
            .parent = "UNASSIGNED-VkImportSemaphoreWin32HandleInfoKHR-semaphore-parent",
            .finished = "UNASSIGNED-vkImportSemaphoreWin32HandleKHR-semaphore-in-use",
        },
};
