#include "state/command.h"

const char *command_name(Command command)
{
    static const char *const names[COMMAND_COUNT] = {
        [COMMAND_CREATE_INSTANCE] = "vkCreateInstance",
        [COMMAND_DESTROY_DEVICE] = "vkDestroyDevice",
        [COMMAND_GET_PROPERTIES] = "vkGetPhysicalDeviceExternalFenceProperties",
        [COMMAND_GET_PROPERTIES_KHR] = "vkGetPhysicalDeviceExternalFencePropertiesKHR",
        [COMMAND_CREATE_FENCE] = "vkCreateFence",
        [COMMAND_REGISTER_DEVICE_EVENT] = "vkRegisterDeviceEventEXT",
        [COMMAND_REGISTER_DISPLAY_EVENT] = "vkRegisterDisplayEventEXT",
        [COMMAND_DESTROY_FENCE] = "vkDestroyFence",
        [COMMAND_RESET] = "vkResetFences",
        [COMMAND_GET_STATUS] = "vkGetFenceStatus",
        [COMMAND_WAIT] = "vkWaitForFences",
        [COMMAND_SUBMIT] = "vkQueueSubmit",
        [COMMAND_SUBMIT2] = "vkQueueSubmit2",
        [COMMAND_SUBMIT2_KHR] = "vkQueueSubmit2KHR",
        [COMMAND_BIND_SPARSE] = "vkQueueBindSparse",
        [COMMAND_QUEUE_IDLE] = "vkQueueWaitIdle",
        [COMMAND_DEVICE_IDLE] = "vkDeviceWaitIdle",
        [COMMAND_ACQUIRE] = "vkAcquireNextImageKHR",
        [COMMAND_ACQUIRE2] = "vkAcquireNextImage2KHR",
        [COMMAND_PRESENT] = "vkQueuePresentKHR",
        [COMMAND_GET_FD] = "vkGetFenceFdKHR",
        [COMMAND_IMPORT_FD] = "vkImportFenceFdKHR",
        [COMMAND_GET_WIN32] = "vkGetFenceWin32HandleKHR",
        [COMMAND_IMPORT_WIN32] = "vkImportFenceWin32HandleKHR",
        [COMMAND_WAIT_SEMAPHORES] = "vkWaitSemaphores",
        [COMMAND_GET_COUNTER] = "vkGetSemaphoreCounterValue",
        [COMMAND_WAIT_PRESENT] = "vkWaitForPresentKHR",
        [COMMAND_WAIT_PRESENT2] = "vkWaitForPresent2KHR",
        [COMMAND_CREATE_SEMAPHORE] = "vkCreateSemaphore",
        [COMMAND_DESTROY_SEMAPHORE] = "vkDestroySemaphore",
        [COMMAND_IMPORT_SEMAPHORE_FD] = "vkImportSemaphoreFdKHR",
        [COMMAND_IMPORT_SEMAPHORE_WIN32] = "vkImportSemaphoreWin32HandleKHR",
        [COMMAND_GET_SEMAPHORE_FD] = "vkGetSemaphoreFdKHR",
        [COMMAND_GET_SEMAPHORE_WIN32] = "vkGetSemaphoreWin32HandleKHR",
    };
    return names[command];
}
