/* An instance and a device under the layer that is being measured. The environment chooses:
 *
 *   VK_DRIVER_FILES       the driver
 *   BENCHMARK_LAYER       the layer, if any
 *   BENCHMARK_LEAN        if set, the Khronos layer's thread safety and handle wrapping are off
 *   BENCHMARK_ITERATIONS  if set, how often each timed loop runs, for counting its instructions
 *   BENCHMARK_QUICK       if set, large counts are cut down, for trying the benchmark itself
 *
 * A failed call or a reported error ends the process, since only legal work is to be measured. */
#pragma once

#include <benchmark/benchmark.h>
#include <vulkan/vulkan.h>

#include <vector>

constexpr auto opaque_fd = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr auto sync_fd = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;

[[noreturn]] void give_up(const char *why);

inline void check(VkResult result)
{
    if (result != VK_SUCCESS)
        give_up("A Vulkan call failed");
}

template <class Structure> Structure structure(VkStructureType type)
{
    Structure made{};
    made.sType = type;
    return made;
}

/* Registers a function to be timed by the wall clock, since the Khronos layer works on a thread of
 * its own. */
benchmark::internal::Benchmark *timed(const char *name, void (*function)(benchmark::State &));
#define TIMED(group, function)                                                                     \
    [[maybe_unused]] static auto *const timed_##function = timed(group "/" #function, function)

/* A member or local that bypasses the loader's trampoline, as a careful program's calls do. */
#define DEVICE_CALL(name)                                                                          \
    const PFN_##name name = reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device, #name))

class Session
{
public:
    enum Driver {
        null_driver,
        lavapipe
    };
    /* The external fd extensions are enabled where the device has them. */
    explicit Session(Driver = null_driver);
    ~Session();
    Session(const Session &) = delete;
    Session &operator=(const Session &) = delete;

    /* These are destroyed with the session. */
    VkFence fence(VkExternalFenceHandleTypeFlags export_types = 0, VkFenceCreateFlags = 0);
    VkSemaphore semaphore(VkSemaphoreType type = VK_SEMAPHORE_TYPE_BINARY,
                          VkExternalSemaphoreHandleTypeFlags export_types = 0);
    /* Each has been submitted, waited for and reset. */
    std::vector<VkFence> used_fences(size_t count);

    void submit(VkFence fence, uint32_t queue = 0) const
    {
        check(vkQueueSubmit(queues[queue], 1, &empty_batch, fence));
    }
    void wait_and_reset(const VkFence *fences, uint32_t count = 1) const
    {
        check(vkWaitForFences(device, count, fences, VK_TRUE, UINT64_MAX));
        check(vkResetFences(device, count, fences));
    }
    void cycle(VkFence fence, uint32_t queue = 0) const
    {
        submit(fence, queue);
        wait_and_reset(&fence);
    }
    int export_fd(VkFence, VkExternalFenceHandleTypeFlagBits) const;
    void import_fd(VkFence, VkExternalFenceHandleTypeFlagBits, int fd) const; /* temporarily */

    VkInstance instance;
    VkDevice device;
    VkQueue queues[16] = {};
    DEVICE_CALL(vkQueueSubmit);
    DEVICE_CALL(vkWaitForFences);
    DEVICE_CALL(vkResetFences);
    DEVICE_CALL(vkGetFenceStatus);
    DEVICE_CALL(vkCreateFence);
    DEVICE_CALL(vkDestroyFence);
    DEVICE_CALL(vkGetFenceFdKHR);
    DEVICE_CALL(vkImportFenceFdKHR);
    DEVICE_CALL(vkWaitSemaphoresKHR);

private:
    const VkSubmitInfo empty_batch = structure<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO);
    VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
    std::vector<VkFence> owned;
    std::vector<VkSemaphore> owned_semaphores;
};

/* `count`, or a hundredth of it in a quick run. */
size_t large_count(size_t count);

/* The process's resident memory: all of it, and the part that no file backs. */
double resident_bytes();
double private_bytes();
