#include "vuids/acquire.h"

void report_acquire_without_signal(Call *call)
{
    bool in_structure = call->command == COMMAND_ACQUIRE2;
    violation(call,
              in_structure ? "VUID-VkAcquireNextImageInfoKHR-semaphore-01782"
                           : "VUID-vkAcquireNextImageKHR-semaphore-01780",
              "%ssemaphore and fence are both VK_NULL_HANDLE, so nothing can tell when the image "
              "is ready.",
              in_structure ? "pAcquireInfo->" : "");
}
