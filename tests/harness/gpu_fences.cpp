/* The fence helpers. */
#include "harness/gpu.hpp"

#include "harness/loader.hpp"

#include <stdexcept>

namespace harness
{

template <typename Function, typename... Arguments>
static VkResult checked(const char *name, Function function, Arguments... arguments)
{
    if (!function)
        throw std::runtime_error(std::string("the device has no ") + name);
    const unsigned reports = report_counts().reports;
    const VkResult result = function(arguments...);
    if (result < VK_SUCCESS && report_counts().reports == reports && !MayFail::active())
        ADD_FAILURE() << name << " returned " << result;
    return result;
}

#define CALL(name, ...) checked("vk" #name, vk.name, __VA_ARGS__)

static VkFence make_fence(Gpu &gpu, VkFenceCreateFlags flags, VkExternalFenceHandleTypeFlags types,
                          const void *export_next)
{
    const VkExportFenceCreateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO,
                                             export_next, types};
    return gpu.create_fence(
        {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, types || export_next ? &exports : nullptr, flags});
}

VkFence Gpu::fence(VkExternalFenceHandleTypeFlags export_types, const void *export_next)
{
    return make_fence(*this, 0, export_types, export_next);
}

VkFence Gpu::signaled_fence(VkExternalFenceHandleTypeFlags export_types)
{
    return make_fence(*this, VK_FENCE_CREATE_SIGNALED_BIT, export_types, nullptr);
}

VkFence Gpu::shared_fence()
{
    VkFence made = fence(reference_type);
    export_reference(made);
    return made;
}

VkFence Gpu::create_fence(const VkFenceCreateInfo &info)
{
    VkFence made = VK_NULL_HANDLE;
    if (CALL(CreateFence, device, &info, nullptr, &made) != VK_SUCCESS)
        return VK_NULL_HANDLE;
    const std::lock_guard<std::mutex> lock(mutex_);
    return *fences_.insert(made);
}

void Gpu::destroy(VkFence fence)
{
    const unsigned skips = report_counts().skips;
    vk.DestroyFence(device, fence, nullptr);
    if (report_counts().skips == skips)
        disown(fence);
}

void Gpu::disown(VkFence fence)
{
    /* One entry only: another thread may already have been given the same handle value. */
    const std::lock_guard<std::mutex> lock(mutex_);
    fences_.extract(fence);
}

VkResult Gpu::submit(VkFence fence, uint32_t queue_index)
{
    return submit(structure<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO), fence, queue_index);
}

VkResult Gpu::submit(const VkSubmitInfo &batch, VkFence fence, uint32_t queue_index)
{
    return CALL(QueueSubmit, queues.at(queue_index), 1U, &batch, fence);
}

VkResult Gpu::submit2(VkFence fence, uint32_t queue_index)
{
    const auto batch = structure<VkSubmitInfo2>(VK_STRUCTURE_TYPE_SUBMIT_INFO_2);
    return checked("vkQueueSubmit2", vk.QueueSubmit2 ? vk.QueueSubmit2 : vk.QueueSubmit2KHR,
                   queues.at(queue_index), 1U, &batch, fence);
}

VkResult Gpu::wait_for(const std::vector<VkFence> &fences, VkBool32 all,
                       std::optional<uint64_t> timeout)
{
    const VkResult result = CALL(WaitForFences, device, static_cast<uint32_t>(fences.size()),
                                 fences.data(), all, timeout.value_or(long_timeout));
    if (result == VK_TIMEOUT && !timeout)
        ADD_FAILURE() << "The fence was never signaled";
    return result;
}

VkResult Gpu::wait(VkFence fence, std::optional<uint64_t> timeout)
{
    return wait_for({fence}, VK_TRUE, timeout);
}

VkResult Gpu::wait_all(const std::vector<VkFence> &fences, std::optional<uint64_t> timeout)
{
    return wait_for(fences, VK_TRUE, timeout);
}

VkResult Gpu::wait_any(const std::vector<VkFence> &fences, std::optional<uint64_t> timeout)
{
    return wait_for(fences, VK_FALSE, timeout);
}

VkResult Gpu::status(VkFence fence)
{
    return CALL(GetFenceStatus, device, fence);
}

VkResult Gpu::reset(VkFence fence)
{
    return CALL(ResetFences, device, 1U, &fence);
}

VkResult Gpu::queue_idle(uint32_t queue_index)
{
    return CALL(QueueWaitIdle, queues.at(queue_index));
}

VkResult Gpu::device_idle()
{
    return CALL(DeviceWaitIdle, device);
}

void Gpu::name(VkFence fence, const char *text)
{
    name(VK_OBJECT_TYPE_FENCE, handle_bits(fence), text);
}

void Gpu::name(VkObjectType type, uint64_t handle, const char *text)
{
    const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                                nullptr, type, handle, text};
    const std::lock_guard<std::shared_mutex> lock(loader_lists);
    CALL(SetDebugUtilsObjectNameEXT, device, &info);
}

#ifdef _WIN32

HANDLE Gpu::export_win32(VkFence fence, HandleType type)
{
    const VkFenceGetWin32HandleInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_WIN32_HANDLE_INFO_KHR,
                                               nullptr, fence, type};
    HANDLE handle = nullptr;
    return CALL(GetFenceWin32HandleKHR, device, &info, &handle) == VK_SUCCESS ? handle : nullptr;
}

VkResult Gpu::import_win32(VkFence fence, HandleType type, HANDLE handle,
                           const wchar_t *object_name, VkFenceImportFlags flags)
{
    const VkImportFenceWin32HandleInfoKHR info = {
        VK_STRUCTURE_TYPE_IMPORT_FENCE_WIN32_HANDLE_INFO_KHR,
        nullptr,
        fence,
        flags,
        type,
        handle,
        object_name};
    return CALL(ImportFenceWin32HandleKHR, device, &info);
}

Handle Gpu::export_reference(VkFence fence)
{
    return Handle(export_win32(fence, reference_type));
}

VkResult Gpu::import_reference(VkFence fence, const Handle &handle, VkFenceImportFlags flags)
{
    return import_win32(fence, reference_type, handle.get(), nullptr, flags);
}

#else

Handle Gpu::export_fd(VkFence fence, HandleType type)
{
    const VkFenceGetFdInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr, fence,
                                      type};
    int fd = -1;
    return Handle(CALL(GetFenceFdKHR, device, &info, &fd) == VK_SUCCESS ? fd : -1);
}

VkResult Gpu::import_fd(VkFence fence, HandleType type, int fd, VkFenceImportFlags flags)
{
    const VkImportFenceFdInfoKHR info = {
        VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, nullptr, fence, flags, type, fd};
    return CALL(ImportFenceFdKHR, device, &info);
}

VkResult Gpu::import_fd(VkFence fence, HandleType type, Handle fd, VkFenceImportFlags flags)
{
    const VkResult result = import_fd(fence, type, fd.get(), flags);
    if (result == VK_SUCCESS)
        fd.release();
    return result;
}

Handle Gpu::export_reference(VkFence fence)
{
    return export_fd(fence, reference_type);
}

VkResult Gpu::import_reference(VkFence fence, const Handle &handle, VkFenceImportFlags flags)
{
    return import_fd(fence, reference_type, handle.duplicate(), flags);
}

#endif

} // namespace harness
