/* The claims about cost that need no clock. */
#include "imports.h"

#include "harness/gpu.hpp"

#include <dlfcn.h>
#include <filesystem>
#include <regex>

using namespace harness;

namespace
{

using Names = std::set<std::string>;

Options on_null_driver()
{
    return Options().with_layers({validation}).with_driver(NULL_DRIVER_MANIFEST);
}

const void *layer_of(const Gpu &gpu)
{
    return reinterpret_cast<const void *>(gpu.vk.QueueSubmit);
}

void cycle(Gpu &gpu, VkFence fence, int times)
{
    for (int i = 0; i < times; i++) {
        i % 2 ? gpu.submit(fence) : gpu.submit2(fence);
        gpu.status(fence);
        gpu.wait(fence);
        gpu.reset(fence);
    }
}

/* A plain fence, one that can be shared and one that is, each used enough to have its witnesses. */
std::function<void()> cycles_on(Gpu &gpu)
{
    const std::vector<VkFence> fences = {gpu.fence(), gpu.fence(opaque_fd), gpu.fence(opaque_fd)};
    gpu.export_reference(fences.back());
    const auto work = [&gpu, fences] {
        for (VkFence fence : fences)
            cycle(gpu, fence, 200);
    };
    work();
    return work;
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

} // namespace

/* The layer can allocate, format or enter the kernel only through the C library. */
TEST(Cost, ACycleMakesNoAllocationSystemCallOrFormatting)
{
    Gpu gpu(on_null_driver());
    Names called = imports_called(layer_of(gpu), cycles_on(gpu));
    for (const char *harmless :
         {"pthread_mutex_lock", "pthread_mutex_unlock", "memcpy", "memmove", "memset"})
        called.erase(harmless);
    EXPECT_EQ(called, Names());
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
        "vk(.*Fence.*|Queue.*|AcquireNextImage.*|GetDeviceQueue2?|DeviceWaitIdle|"
        "DestroyDevice|GetDeviceProcAddr|.*ObjectNameEXT)");
    for (const std::string &name : intercepted)
        EXPECT_TRUE(std::regex_match(name, related)) << name;
}
