/* Short ways to write submits that have semaphores. */
#pragma once

#include "harness/gpu.hpp"

namespace harness
{

/* A binary semaphore, or a timeline and a value. */
struct Point {
    Point(VkSemaphore handle = VK_NULL_HANDLE, uint64_t number = 0)
        : semaphore(handle), value(number)
    {
    }
    VkSemaphore semaphore;
    uint64_t value;
};
using Points = std::vector<Point>;

struct Batch {
    Points waits, signals;
    VkCommandBuffer commands = VK_NULL_HANDLE;
};
inline Batch signals(Points points)
{
    return {{}, std::move(points)};
}
inline Batch waits(Points points, Points then_signals = {})
{
    return {std::move(points), std::move(then_signals)};
}

enum class Via {
    submit,
    submit2, /* by its KHR name */
    submit2_core,
    sparse
};
VkResult enqueue(Gpu &gpu, const std::vector<Batch> &batches, VkFence fence = VK_NULL_HANDLE,
                 uint32_t queue = 0, Via via = Via::submit);
VkResult wait_semaphores(Gpu &gpu, const Points &points, uint64_t timeout,
                         VkSemaphoreWaitFlags flags = 0);

/* One batch, whose result is checked as that of Gpu::submit() is. */
VkResult submit_batch(Gpu &gpu, const Batch &batch, VkFence fence = VK_NULL_HANDLE,
                      uint32_t queue = 0);

/* These expect success. */
uint64_t counter_value(Gpu &gpu, VkSemaphore timeline);
void wait_all(Gpu &gpu, const Points &points);
void wait_any(Gpu &gpu, const Points &points);
void signal_from_host(Gpu &gpu, Point point);

} // namespace harness
