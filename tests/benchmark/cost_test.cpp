/* The claims about cost that need no clock. */
#include "imports.h"

#include "harness/batches.hpp"
#include "harness/semaphore_handles.hpp"

#include <atomic>
#include <dlfcn.h>
#include <filesystem>
#include <regex>

using namespace harness;

namespace
{

using Names = std::set<std::string>;

Options on_null_driver()
{
    set_variable("NULL_DRIVER_COUNTS", "1");
    return Options().with_layers({validation}).with_driver(NULL_DRIVER_MANIFEST);
}

const void *layer_of(const Gpu &gpu)
{
    return reinterpret_cast<const void *>(gpu.vk.QueueSubmit);
}

/* Frames that wait for one binary semaphore, and signal another and a timeline. */
class Frames
{
public:
    explicit Frames(Gpu &parent) : gpu(parent) { submit_batch(gpu, signals({signaled})); }

    void submit(VkFence fence)
    {
        submit_batch(gpu, waits({signaled}, {unsignaled, {timeline, ++value}}), fence);
        std::swap(signaled, unsignaled);
    }

    void wait_for_timeline()
    {
        EXPECT_EQ(wait_semaphores(gpu, {{timeline, value}}, UINT64_MAX), VK_SUCCESS);
    }

private:
    Gpu &gpu;
    VkSemaphore signaled = gpu.semaphore(), unsignaled = gpu.semaphore();
    VkSemaphore timeline = gpu.timeline_semaphore();
    uint64_t value = 0;
};

void use_in_every_way(Gpu &gpu, Frames &frames, VkFence fence)
{
    gpu.submit(fence);
    gpu.status(fence);
    gpu.wait(fence);
    gpu.reset(fence);

    gpu.submit2(fence);
    gpu.wait(fence, UINT64_MAX);
    gpu.reset(fence);

    frames.submit(fence);
    gpu.wait(fence, UINT64_MAX);
    gpu.reset(fence);

    frames.submit(VK_NULL_HANDLE);
    frames.submit(fence);
    frames.wait_for_timeline();
    gpu.reset(fence);
}

/* Work on a plain fence, one that can be shared and one that is. It has been done once already, so
 * the layer has made whatever it makes on first use. */
std::function<void()> cycles_on(Gpu &gpu)
{
    const std::vector<VkFence> fences = {gpu.fence(), gpu.fence(opaque_fd), gpu.fence(opaque_fd)};
    gpu.export_reference(fences.back());
    const auto work = [&gpu, fences, frames = std::make_shared<Frames>(gpu)] {
        for (VkFence fence : fences) {
            for (int i = 0; i < 200; i++)
                use_in_every_way(gpu, *frames, fence);
        }
    };
    work();
    return work;
}

uint64_t driver_calls_in(const std::function<void()> &work)
{
    void *driver = dlopen(NULL_DRIVER_LIBRARY, RTLD_NOW | RTLD_NOLOAD);
    const auto &calls = *static_cast<std::atomic<uint64_t> *>(dlsym(driver, "null_driver_calls"));
    const uint64_t before = calls;
    work();
    const uint64_t made = calls - before;
    dlclose(driver);
    return made;
}

ptrdiff_t thread_count()
{
    return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
}

bool is_in_layer(PFN_vkVoidFunction function)
{
    Dl_info place;
    return dladdr(reinterpret_cast<void *>(function), &place) &&
           std::string_view(place.dli_fname).find("VkLayer_fencewatch") != std::string_view::npos;
}

Names intercepted_device_commands(const Gpu &gpu)
{
    const std::string header = read_file(VULKAN_CORE_HEADER), mark = "*PFN_";
    Names names;
    for (size_t at = header.find(mark); at != std::string::npos; at = header.find(mark, at)) {
        at += mark.size();
        const std::string name = header.substr(at, header.find(')', at) - at);
        if (is_in_layer(gpu.vk.GetDeviceProcAddr(gpu.device, name.c_str())))
            names.insert(name);
    }
    return names;
}

/* The layer can allocate, format, read a clock or call the system only through the C library. */
Names imports_beyond_the_harmless(const Gpu &gpu, const std::function<void()> &work)
{
    Names called = imports_called(layer_of(gpu), work);
    for (const char *harmless : {"pthread_mutex_lock", "pthread_mutex_unlock", "memcpy", "memmove",
                                 "memset", "pthread_self", "pthread_getcpuclockid"})
        called.erase(harmless);
    return called;
}

} // namespace

TEST(Cost, FramesNeedNoAllocationSystemCallClockOrFormatting)
{
    Gpu gpu(on_null_driver());
    EXPECT_EQ(imports_beyond_the_harmless(gpu, cycles_on(gpu)), Names());
}

TEST(Cost, AHandOffBySyncFdOnlyLooksAtTheFd)
{
    Gpu gpu(on_null_driver().with_device_extension(VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME));
    VkFence producer = gpu.fence(sync_fd), consumer = gpu.fence();
    const GetInfo from = get_info(gpu.semaphore(by_copy), by_copy);
    ImportInfo into = import_info(gpu.semaphore(), -1, temporary, by_copy);
    const auto get = DEVICE_FUNCTION(gpu, vkGetSemaphoreFdKHR);
    const auto put = DEVICE_FUNCTION(gpu, vkImportSemaphoreFdKHR);
    const auto hand_off = [&] {
        enqueue(gpu, {signals({from.semaphore})}, producer);
        EXPECT_EQ(get(gpu.device, &from, &into.fd), VK_SUCCESS);
        EXPECT_EQ(put(gpu.device, &into), VK_SUCCESS);
        gpu.import_fd(consumer, sync_fd, gpu.export_fd(producer, sync_fd), temporary);
        gpu.reset(consumer);
        enqueue(gpu, {waits({into.semaphore})}, consumer);
        gpu.wait(consumer);
        gpu.reset(consumer);
    };
    hand_off();
    /* The first dates an import. The second is an fstat. */
    EXPECT_EQ(imports_beyond_the_harmless(gpu, hand_off), (Names{"clock_gettime", "syscall"}));
}

TEST(Cost, AllocationsAndSystemCallsWouldBeNoticed)
{
    Gpu gpu(on_null_driver());
    const Names called = imports_called(layer_of(gpu), [&] {
        for (int i = 0; i < 1000; i++)
            gpu.fence();
        gpu.export_reference(gpu.fence(opaque_fd));
    });
    EXPECT_GT(called.count("malloc") + called.count("calloc") + called.count("aligned_alloc"), 0U);
    EXPECT_GT(called.count("fcntl") + called.count("fcntl64"), 0U);
}

TEST(Cost, TheDriverGetsNoMoreCallsThanWithNoLayer)
{
    Gpu bare(on_null_driver().with_layers({})), watched(on_null_driver());
    const uint64_t expected = driver_calls_in(cycles_on(bare));
    EXPECT_GT(expected, 0U);
    EXPECT_EQ(driver_calls_in(cycles_on(watched)), expected);
}

TEST(Cost, CyclesOnTwoDevicesShareNoLock)
{
    Gpu first(on_null_driver()), second(first.instance);
    const std::set<const void *> locks = mutexes_locked(layer_of(first), cycles_on(first));
    for (const void *lock : mutexes_locked(layer_of(second), cycles_on(second)))
        EXPECT_EQ(locks.count(lock), 0U);
}

TEST(Cost, AProcessWideLockWouldBeNoticed)
{
    Gpu gpu(on_null_driver());
    EXPECT_FALSE(mutexes_locked(layer_of(gpu), [] { Gpu other(on_null_driver()); }).empty());
}

TEST(Cost, TheLayerHasNoThread)
{
    const ptrdiff_t before = thread_count();
    Gpu gpu(on_null_driver());
    cycles_on(gpu);
    gpu.import_reference(gpu.fence(), gpu.export_reference(gpu.fence(opaque_fd)));
    EXPECT_EQ(thread_count(), before);
}

TEST(Cost, OnlyCommandsThatBearOnFencesAreIntercepted)
{
    const Gpu gpu(
        Options().with_layers({validation}).with_api_version(VK_API_VERSION_1_3).with_swapchain());
    const Names intercepted = intercepted_device_commands(gpu);
    EXPECT_EQ(intercepted.count("vkResetFences"), 1U);

    const std::regex related(
        "vk(.*Fence.*|.*Semaphore.*|.*Swapchain.*|WaitForPresent.*|Queue.*|AcquireNextImage.*|"
        "GetDeviceQueue2?|DeviceWaitIdle|GetEventStatus|"
        "DestroyDevice|GetDeviceProcAddr|.*ObjectNameEXT)");
    for (const std::string &name : intercepted)
        EXPECT_TRUE(std::regex_match(name, related)) << name;
}
