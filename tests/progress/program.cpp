#include "program.hpp"

#include <list>

namespace harness
{
namespace
{

struct Arrays {
    explicit Arrays(const Points &points)
    {
        for (const Point &point : points) {
            handles.push_back(point.semaphore);
            values.push_back(point.value);
            stages.push_back(VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
            infos.push_back({VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, point.semaphore,
                             point.value, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, 0});
            has_values |= point.value != 0;
        }
        count = static_cast<uint32_t>(points.size());
    }
    uint32_t count = 0;
    bool has_values = false;
    std::vector<VkSemaphore> handles;
    std::vector<uint64_t> values;
    std::vector<VkPipelineStageFlags> stages;
    std::vector<VkSemaphoreSubmitInfo> infos;
};

/* Keeps what the batches point to. */
class Submission
{
public:
    void add(const Batch &batch)
    {
        const Arrays &in = arrays_.emplace_back(batch.waits);
        const Arrays &out = arrays_.emplace_back(batch.signals);
        values_.push_back({VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, in.count,
                           in.values.data(), out.count, out.values.data()});
        buffers_.push_back(
            {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, batch.commands, 0});
        const void *next = in.has_values || out.has_values ? &values_.back() : nullptr;
        const uint32_t buffers = batch.commands ? 1 : 0;
        submits.push_back({VK_STRUCTURE_TYPE_SUBMIT_INFO, next, in.count, in.handles.data(),
                           in.stages.data(), buffers, &batch.commands, out.count,
                           out.handles.data()});
        submits2.push_back({VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, in.count, in.infos.data(),
                            buffers, &buffers_.back(), out.count, out.infos.data()});
        bindings.push_back({VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, next, in.count, in.handles.data(),
                            0, nullptr, 0, nullptr, 0, nullptr, out.count, out.handles.data()});
    }

    std::vector<VkSubmitInfo> submits;
    std::vector<VkSubmitInfo2> submits2;
    std::vector<VkBindSparseInfo> bindings;

private:
    std::list<Arrays> arrays_;
    std::list<VkTimelineSemaphoreSubmitInfo> values_;
    std::list<VkCommandBufferSubmitInfo> buffers_;
};

void wait_on_host(Gpu &gpu, const Points &points, VkSemaphoreWaitFlags flags)
{
    const Arrays arrays(points);
    const VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                      nullptr,
                                      flags,
                                      arrays.count,
                                      arrays.handles.data(),
                                      arrays.values.data()};
    EXPECT_EQ(gpu.vk.WaitSemaphoresKHR(gpu.device, &info, long_timeout), VK_SUCCESS);
}

VkExternalSemaphoreHandleTypeFlagBits semaphore_type(bool as_sync_fd)
{
    return as_sync_fd ? VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT
                      : fd_or_win32(VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT,
                                    VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT);
}

uint64_t questions(scripted::Driver &driver)
{
    return driver.calls("vkGetFenceStatus") + driver.calls("vkWaitForFences") +
           driver.calls("vkWaitSemaphores") + driver.calls("vkGetSemaphoreCounterValue");
}

} // namespace

VkResult enqueue(Gpu &gpu, const std::vector<Batch> &batches, VkFence fence, uint32_t queue,
                 Via via)
{
    Submission call;
    for (const Batch &batch : batches)
        call.add(batch);
    const auto count = static_cast<uint32_t>(batches.size());
    if (via == Via::submit)
        return gpu.vk.QueueSubmit(gpu.queues[queue], count, call.submits.data(), fence);
    if (via == Via::submit2)
        return gpu.vk.QueueSubmit2KHR(gpu.queues[queue], count, call.submits2.data(), fence);
    return gpu.vk.QueueBindSparse(gpu.queues[queue], count, call.bindings.data(), fence);
}

void wait_all(Gpu &gpu, const Points &points)
{
    wait_on_host(gpu, points, 0);
}

void wait_any(Gpu &gpu, const Points &points)
{
    wait_on_host(gpu, points, VK_SEMAPHORE_WAIT_ANY_BIT);
}

void signal_from_host(Gpu &gpu, Point point)
{
    const VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr,
                                        point.semaphore, point.value};
    EXPECT_EQ(gpu.vk.SignalSemaphoreKHR(gpu.device, &info), VK_SUCCESS);
}

Options program_options()
{
    return scripted_options()
        .with_queues(3)
        .with_device_extension(VK_KHR_PRESENT_ID_EXTENSION_NAME)
        .with_device_extension(VK_KHR_PRESENT_WAIT_EXTENSION_NAME)
        .with_device_extension(
            fd_or_win32("VK_KHR_external_semaphore_fd", "VK_KHR_external_semaphore_win32"));
}

Program::Program(const Options &options, bool automatic) : Gpu(options)
{
    driver.options.automatic = automatic;
    const auto surface = structure<VkHeadlessSurfaceCreateInfoEXT>(
        VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT);
    require(INSTANCE_FUNCTION(*instance, vkCreateHeadlessSurfaceEXT)(instance->handle, &surface,
                                                                     nullptr, &surface_),
            "vkCreateHeadlessSurfaceEXT");
    replace_swapchain();
}

void Program::replace_swapchain()
{
    if (swapchain)
        vk.DestroySwapchainKHR(device, swapchain, nullptr);
    auto info = structure<VkSwapchainCreateInfoKHR>(VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR);
    info.surface = surface_;
    info.minImageCount = 100;
    require(vk.CreateSwapchainKHR(device, &info, nullptr, &swapchain), "vkCreateSwapchainKHR");
}

Program::~Program()
{
    driver.complete_all();
    if (device)
        vk.DestroySwapchainKHR(device, swapchain, nullptr);
    vk.DestroySurfaceKHR(instance->handle, surface_, nullptr);
}

VkResult Program::acquire(uint32_t image, VkSemaphore semaphore, VkFence fence)
{
    driver.set_next_image(swapchain, image);
    return vk.AcquireNextImageKHR(device, swapchain, long_timeout, semaphore, fence, &image);
}

VkResult Program::present(uint32_t image, const std::vector<VkSemaphore> &waits, VkFence fence,
                          uint64_t id, uint32_t queue)
{
    VkPresentIdKHR ids = {VK_STRUCTURE_TYPE_PRESENT_ID_KHR, nullptr, 1, &id};
    const VkSwapchainPresentFenceInfoEXT fences = {
        VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, &ids, 1, &fence};
    const VkPresentInfoKHR info = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                   &fences,
                                   static_cast<uint32_t>(waits.size()),
                                   waits.data(),
                                   1,
                                   &swapchain,
                                   &image,
                                   nullptr};
    return vk.QueuePresentKHR(queues[queue], &info);
}

Handle Program::export_semaphore(VkSemaphore semaphore, bool as_sync_fd)
{
    scripted::OsHandle handle{};
#ifdef _WIN32
    const VkSemaphoreGetWin32HandleInfoKHR info = {
        VK_STRUCTURE_TYPE_SEMAPHORE_GET_WIN32_HANDLE_INFO_KHR, nullptr, semaphore,
        semaphore_type(as_sync_fd)};
    REQUIRE_CALL(*this, vkGetSemaphoreWin32HandleKHR, device, &info, &handle);
#else
    const VkSemaphoreGetFdInfoKHR info = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr,
                                          semaphore, semaphore_type(as_sync_fd)};
    REQUIRE_CALL(*this, vkGetSemaphoreFdKHR, device, &info, &handle);
#endif
    return Handle(handle);
}

void Program::import_semaphore(VkSemaphore semaphore, Handle handle, bool is_temporary,
                               bool as_sync_fd)
{
    const VkFlags flags = is_temporary ? VK_SEMAPHORE_IMPORT_TEMPORARY_BIT : 0;
#ifdef _WIN32
    const VkImportSemaphoreWin32HandleInfoKHR info = {
        VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR,
        nullptr,
        semaphore,
        flags,
        semaphore_type(as_sync_fd),
        handle.get(),
        nullptr};
    REQUIRE_CALL(*this, vkImportSemaphoreWin32HandleKHR, device, &info);
#else
    const VkImportSemaphoreFdInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
                                             nullptr,
                                             semaphore,
                                             flags,
                                             semaphore_type(as_sync_fd),
                                             handle.release()};
    REQUIRE_CALL(*this, vkImportSemaphoreFdKHR, device, &info);
#endif
}

void Program::finish(const Batch &batch, uint32_t queue)
{
    VkFence done = fence();
    enqueue(*this, {batch}, done, queue);
    wait(done);
}

void expect_seen(Program &gpu, VkFence fence)
{
    const uint64_t before = questions(gpu.driver);
    EXPECT_NO_VUID(gpu.reset(fence));
    EXPECT_EQ(questions(gpu.driver), before);
}

Report expect_unseen(Program &gpu, VkFence fence)
{
    gpu.driver.complete_all();
    const uint64_t before = questions(gpu.driver) - gpu.driver.calls("vkCreateFence");
    Report report = EXPECT_VUID(in_use, gpu.reset(fence));
    EXPECT_CONTAINS(report.message, "nothing has told the program");
    EXPECT_EQ(questions(gpu.driver) - gpu.driver.calls("vkCreateFence"), before)
        << "the one question is about a fence that the layer has just made";
    return report;
}

void expect_out_of_sight(Program &gpu, VkFence fence)
{
    EXPECT_CONTAINS(EXPECT_VUID(in_use, gpu.reset(fence)).message, "has not finished");
    gpu.driver.complete_all();
    EXPECT_NO_VUID(gpu.reset(fence));
}

} // namespace harness
