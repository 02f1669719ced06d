/* The Vulkan objects and OS handles behind a sequence's slots, and the call behind each step. */
#pragma once

#include "model.h"

#include "harness/semaphore_handles.hpp"
#include "harness/swapchain.hpp"

namespace model
{

/* Longer than any wait that ends, in nanoseconds. */
using harness::long_timeout;

class Stage
{
public:
    explicit Stage(const World &);
    ~Stage(); /* finishes all work and destroys everything, legally */

    VkResult perform(const Expectation &);

private:
    struct Device {
        std::unique_ptr<harness::Gpu> gpu;
        std::optional<harness::HeadlessSwapchain> swapchains[swapchain_count];
        VkSemaphore semaphores[semaphore_count] = {};
    };
    struct OsHandle {
        harness::Handle owned;
        harness::RawHandle kmt_value = harness::no_handle;
    };

    void add_device(unsigned index, const std::shared_ptr<harness::Instance> &);
    Device &device_for(const Step &);
    std::vector<VkFence> fences_of(const Step &) const;
    void keep(const Step &, harness::RawHandle);
    VkResult perform_unseen(const Step &);

    /* stage_queues.cpp */
    VkFence fence_to_signal(const Step &) const;
    VkResult submit(const Step &);
    VkResult present(const Step &);
    VkResult acquire(const Step &);
    VkResult use_swapchain(const Step &);
    static VkSemaphore create_semaphore(const Device &, unsigned index, uint64_t value);
    VkResult wait_for_semaphores(const Step &);
    VkResult use_semaphore(const Step &);
    VkResult export_semaphore(const Step &);
    VkResult import_semaphore(const Step &, harness::Handle &);
    VkResult import_reference(const Step &);

    /* stage_handles.cpp */
    VkResult create(const Expectation &);
    VkResult poll_handle(const Step &);
    VkResult export_handle(const Step &);
    VkResult import_handle(const Expectation &);

    Device devices[device_count];
    VkFence fences[fence_count] = {};
    bool live[fence_count] = {};
    OsHandle handles[handle_count];
};

} // namespace model
