#include "vuids/acquire.h"

#include "vuids/lifetime.h"

static COLD void report_acquire_without_signal(Call *call)
{
    bool in_structure = call->command == COMMAND_ACQUIRE2;
    violation(call,
              in_structure ? "VUID-VkAcquireNextImageInfoKHR-semaphore-01782"
                           : "VUID-vkAcquireNextImageKHR-semaphore-01780",
              "%ssemaphore and fence are both VK_NULL_HANDLE, so nothing can tell when the image "
              "is ready.",
              in_structure ? "pAcquireInfo->" : "");
}

bool check_acquire(Call *call, VkSemaphore semaphore, VkFence fence)
{
    if (!semaphore && !fence)
        report_acquire_without_signal(call);
    if (fence && check_fence(call, fence, 0))
        check_ready_to_signal(call);
    return !call->skip;
}

bool check_acquire2(Call *call, const VkAcquireNextImageInfoKHR *info)
{
    return check_pointer(call, "VUID-vkAcquireNextImage2KHR-pAcquireInfo-parameter", "pAcquireInfo",
                         info) &&
           check_acquire(call, info->semaphore, info->fence);
}
