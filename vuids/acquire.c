#include "vuids/acquire.h"

#include "progress/graph.h"
#include "progress/swapchain.h"
#include "vuids/lifetime.h"
#include "vuids/long_wait.h"
#include "vuids/wait_cause.h"

#include <inttypes.h>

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

void check_acquire_can_end(const Call *call, VkSwapchainKHR swapchain, uint64_t timeout)
{
    Device *device = call->device;
    if (timeout != UINT64_MAX || !device_instance(device)->settings->hang_warning_ms)
        return;
    const Subject subject = {.swapchain = swapchain};
    const ImageUse use = swapchain_image_use(device, swapchain);
    ReportObject object;
    if (use.oldest_present) {
        check_endless_call(call, graph_await_work(use.oldest_present));
    } else if (use.acquired > use.most_acquired && swapchain_note_excess(device, swapchain)) {
        const Call about = subject_call(call, &subject, &object);
        advise(
            &about, "WARNING-Fencewatch-acquire-too-many",
            "the call has no timeout, and may never return: of the %" PRIu32
            " images of %s, the program has acquired %" PRIu32
            " and not presented them. Another is sure to come only while it holds at most %" PRIu32
            ".",
            use.count, report_object_text(&object).text, use.acquired, use.most_acquired);
    }
}
