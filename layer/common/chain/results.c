#include "chain/results.h"

#define RESULT_CASE(name)                                                                          \
    case name:                                                                                     \
        return #name

const char *result_name(VkResult result)
{
    switch (result) {
        RESULT_CASE(VK_NOT_READY);
        RESULT_CASE(VK_TIMEOUT);
        RESULT_CASE(VK_SUBOPTIMAL_KHR);
        RESULT_CASE(VK_ERROR_OUT_OF_HOST_MEMORY);
        RESULT_CASE(VK_ERROR_OUT_OF_DEVICE_MEMORY);
        RESULT_CASE(VK_ERROR_INITIALIZATION_FAILED);
        RESULT_CASE(VK_ERROR_DEVICE_LOST);
        RESULT_CASE(VK_ERROR_TOO_MANY_OBJECTS);
        RESULT_CASE(VK_ERROR_UNKNOWN);
        RESULT_CASE(VK_ERROR_INVALID_EXTERNAL_HANDLE);
        RESULT_CASE(VK_ERROR_SURFACE_LOST_KHR);
        RESULT_CASE(VK_ERROR_OUT_OF_DATE_KHR);
        RESULT_CASE(VK_ERROR_FULL_SCREEN_EXCLUSIVE_MODE_LOST_EXT);
        RESULT_CASE(VK_ERROR_VALIDATION_FAILED_EXT);
    default:
        return NULL;
    }
}

bool present_was_rejected(VkResult result)
{
    /* VK_ERROR_PRESENT_TIMING_QUEUE_FULL_EXT, which older headers lack. */
    const VkResult timing_queue_full = (VkResult)-1000208000;
    return result == VK_ERROR_OUT_OF_DATE_KHR || result == VK_ERROR_SURFACE_LOST_KHR ||
           result == VK_ERROR_FULL_SCREEN_EXCLUSIVE_MODE_LOST_EXT || result == timing_queue_full;
}
