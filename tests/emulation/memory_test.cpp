/* Linux: each of the layer's allocations fails in turn. */
#include "semaphores.hpp"

#include <cstring>
#include <dlfcn.h>

using namespace emulation_test;

/* How many more of the layer's allocations succeed on this thread; negative for all of them. */
static thread_local int allowance = -1;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-*) */
extern "C" void *__libc_calloc(size_t count, size_t size);
extern "C" __attribute__((weak)) void *__interceptor_calloc(size_t count, size_t size);

/* The layer allocates only with calloc(). This one runs before a sanitizer has started, too. */
extern "C" __attribute__((no_sanitize("address", "thread", "undefined"))) void *
calloc(size_t count, size_t size) noexcept
{
    Dl_info caller;
    if (allowance >= 0 && dladdr(__builtin_return_address(0), &caller) &&
        std::strstr(caller.dli_fname, "fencewatch_emulation") && allowance-- == 0)
        return nullptr;
    return __interceptor_calloc ? __interceptor_calloc(count, size) : __libc_calloc(count, size);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-*) */

/* Repeats `call` with its first allocation failing, then its second, and so on until it works. */
static void starve(const std::function<VkResult()> &call)
{
    const MayFail may_fail;
    for (int granted = 0;; granted++) {
        allowance = granted;
        const VkResult result = call();
        if (std::exchange(allowance, -1) >= 0) {
            EXPECT_EQ(result, VK_SUCCESS);
            EXPECT_GT(granted, 0);
            return;
        }
        ASSERT_EQ(result, VK_ERROR_OUT_OF_HOST_MEMORY);
    }
}

static Handle starved_export(Gpu &gpu, VkFence fence, HandleType type)
{
    const VkFenceGetFdInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr, fence,
                                      type};
    int fd = -1;
    starve([&] { return gpu.vk.GetFenceFdKHR(gpu.device, &info, &fd); });
    return Handle(fd);
}

static void starve_start_up(const Options &options)
{
    int granted = 0;
    for (; allowance < 0; granted++) {
        allowance = granted;
        try {
            Gpu gpu(options);
            EXPECT_EQ(gpu.status(gpu.signaled_fence()), VK_SUCCESS);
        } catch (const std::runtime_error &error) {
            EXPECT_CONTAINS(error.what(), "returned -1");
        }
    }
    allowance = -1;
    EXPECT_GT(granted, 1) << "no allocation was made to fail";
}

TEST(Memory, InstanceAndDevice)
{
    starve_start_up(on_scripted_driver());
}

TEST(Memory, InstanceAndDeviceAboveTheValidationLayer)
{
    const ScopedVariable above("VK_INSTANCE_LAYERS", emulation);
    starve_start_up(on_scripted_driver().with_layers({validation}));
}

TEST(Memory, FailedCallCanBeTriedAgain)
{
    Gpu gpu(on_scripted_driver());
    const uint64_t fences_before = scripted::driver().live_fences();
    const VkExportFenceCreateInfo types = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr,
                                           both_types};
    const VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, &types, 0};
    VkFence fence = VK_NULL_HANDLE;
    starve([&] { return gpu.vk.CreateFence(gpu.device, &info, nullptr, &fence); });
    starve([&] { return gpu.submit(fence); });

    /* The one pending signal goes through every kind of import, export and relay. */
    VkFence first = gpu.fence();
    VkFence second = gpu.fence();
    const int opaque = gpu.export_fd(fence, opaque_fd).release();
    starve([&] { return gpu.import_fd(first, opaque_fd, opaque, permanent); });
    const int sync = starved_export(gpu, first, sync_fd).release();
    starve([&] { return gpu.import_fd(second, sync_fd, sync, temporary); });
    gpu.import_fd(first, opaque_fd, starved_export(gpu, second, opaque_fd), permanent);
    EXPECT_EQ(gpu.status(first), VK_NOT_READY);
    scripted::driver().complete_all();
    starve([&] { return gpu.wait(first); });

    gpu.vk.DestroyFence(gpu.device, fence, nullptr);
    gpu.destroy_device();
    EXPECT_EQ(scripted::driver().live_fences(), fences_before);
}

TEST(Memory, FailedSemaphoreCallCanBeTriedAgain)
{
    starve_start_up(on_scripted_driver().with_device_extension(semaphore_extension));
    SemaphoreGpu gpu(emulation_only());
    const VkExportSemaphoreCreateInfo types = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                               nullptr, by_copy};
    VkSemaphore semaphore = VK_NULL_HANDLE;
    starve([&] { return gpu.create_semaphore(&types, &semaphore); });

    PendingWork producer;
    VkSemaphore link = gpu.semaphore();
    VkSemaphore timeline = gpu.timeline();
    starve([&] { return gpu.import_semaphore(semaphore, by_copy, producer.fd(), temporary); });
    starve([&] { return gpu.run({{{semaphore}, {link}}}); });
    starve([&] { return gpu.run2({{link}, {{timeline, 1}}}); });
    EXPECT_EQ(gpu.value(timeline), 0U);
    producer.finish();
    starve([&] { return gpu.wait_on_host({{timeline, 1}}); });
}
