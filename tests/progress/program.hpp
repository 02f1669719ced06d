/* Short ways to write programs that have semaphores and a swapchain. */
#pragma once

#include "harness/harness.hpp"
#include "harness/scripted.hpp"

namespace harness
{

inline constexpr const char *in_use = "VUID-vkResetFences-pFences-01123";

/* A binary semaphore, or a timeline and a value. */
struct Point {
    Point(VkSemaphore handle, uint64_t number = 0) : semaphore(handle), value(number) {}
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
    submit2,
    sparse
};
VkResult enqueue(Gpu &gpu, const std::vector<Batch> &batches, VkFence fence = VK_NULL_HANDLE,
                 uint32_t queue = 0, Via via = Via::submit);

/* These expect success. */
void wait_all(Gpu &gpu, const Points &points);
void wait_any(Gpu &gpu, const Points &points);
void signal_from_host(Gpu &gpu, Point point);

/* Three queues, present ids and external semaphores, on the scripted driver. */
Options program_options();

/* A device on the scripted driver. Work finishes as soon as it can unless `automatic` is off, so a
 * report must come from what the program knows. */
class Program : public Gpu
{
public:
    explicit Program(const Options &options = program_options(), bool automatic = true);
    ~Program();
    Program(const Program &) = delete;
    Program &operator=(const Program &) = delete;

    VkResult acquire(uint32_t image, VkSemaphore semaphore, VkFence fence = VK_NULL_HANDLE);
    VkResult present(uint32_t image, const std::vector<VkSemaphore> &waits,
                     VkFence fence = VK_NULL_HANDLE, uint64_t id = 0, uint32_t queue = 0);

    /* As a program does when its window changes size. */
    void replace_swapchain();

    /* As an opaque fd or an NT handle. */
    Handle export_semaphore(VkSemaphore semaphore, bool as_sync_fd = false);
    void import_semaphore(VkSemaphore semaphore, Handle handle, bool is_temporary,
                          bool as_sync_fd = false);

    /* Submits the batch with a new fence, and waits for it. */
    void finish(const Batch &batch, uint32_t queue = 0);

    scripted::Driver &driver = scripted::driver();
    VkSwapchainKHR swapchain = VK_NULL_HANDLE;

private:
    VkSurfaceKHR surface_ = VK_NULL_HANDLE;
};

/* Resetting `fence` is silent, and the layer makes no driver call to decide so. */
void expect_seen(Program &gpu, VkFence fence);
/* Resetting it is reported though its work is done, and the driver is not asked about it. */
Report expect_unseen(Program &gpu, VkFence fence);
/* For a Program that is not automatic. Resetting it is reported while its work runs, and silent
 * once that is done. */
void expect_out_of_sight(Program &gpu, VkFence fence);

} // namespace harness
