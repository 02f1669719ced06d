/* The Vulkan objects and OS handles behind a sequence's slots, and the call behind each step. */
#pragma once

#include "model.h"

#include "harness/gpu.hpp"

namespace model
{

class Stage
{
public:
    Stage();
    ~Stage(); /* finishes all work and destroys everything, legally */

    VkResult perform(const Expectation &);

private:
    struct Timeline {
        VkSemaphore semaphore = VK_NULL_HANDLE;
        uint64_t value = 0; /* the last one submitted */
    };
    struct Device {
        std::unique_ptr<harness::Gpu> gpu;
        VkSurfaceKHR surface = VK_NULL_HANDLE;
        VkSwapchainKHR swapchain = VK_NULL_HANDLE;
        Timeline timelines[queue_count];
    };
    struct OsHandle {
        harness::Handle owned;
        harness::RawHandle kmt_value = harness::no_handle;
    };

    void add_device(unsigned index, const std::shared_ptr<harness::Instance> &);
    Device &device_for(const Step &);
    std::vector<VkFence> fences_of(const Step &) const;
    void keep(const Step &, harness::RawHandle);

    VkResult submit(const Step &);
    VkResult present(const Step &);
    VkResult acquire(const Step &);
    VkResult wait_for_semaphore(const Step &);
    VkResult perform_unseen(const Step &);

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
