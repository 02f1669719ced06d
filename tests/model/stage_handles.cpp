/* The steps that differ between fds and Windows handles. */
#include "stage.h"

#include "harness/handles.hpp"

namespace model
{

static harness::HandleType type_for(const Step &step)
{
    const VkFlags foreign = windows ? opaque_fd : nt;
    return static_cast<harness::HandleType>(
        step.bad_argument == BadArgument::OtherPlatformsType ? foreign : step.types);
}

static VkFenceImportFlags flags_for(const Step &step)
{
    return step.has(Temporary) ? harness::temporary : harness::permanent;
}

/* What to import in place of `handle`, if the step has a bad argument. */
static harness::RawHandle handle_to_import(const Step &step, const harness::Handle &handle)
{
    if (step.bad_argument == BadArgument::ClosedHandle)
        return handle.duplicate().get();
    return step.bad_argument == BadArgument::NoHandle ? harness::no_handle : handle.get();
}

void Stage::keep(const Step &step, harness::RawHandle raw)
{
    if (step.types == kmt)
        handles[step.handle].kmt_value = raw;
    else
        handles[step.handle].owned = harness::Handle(raw);
}

#ifdef _WIN32

static std::wstring name_numbered(unsigned number)
{
    return L"fencewatch-model-" + std::to_wstring(harness::process_id()) + L"-" +
           std::to_wstring(number);
}

VkResult Stage::export_handle(const Step &step)
{
    const harness::Gpu &gpu = *device_for(step).gpu;
    const VkFenceGetWin32HandleInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_WIN32_HANDLE_INFO_KHR,
                                               nullptr, fences[step.fence], type_for(step)};
    HANDLE handle = nullptr;
    const VkResult result = gpu.vk.GetFenceWin32HandleKHR(gpu.device, &info, &handle);
    keep(step, handle);
    return result;
}

VkResult Stage::import_handle(const Expectation &expectation)
{
    const Step &step = expectation.step;
    const OsHandle &handle = handles[step.handle];
    const bool unknown = step.bad_argument == BadArgument::UnknownName,
               by_name = step.has(Named) || unknown;
    const std::wstring name = name_numbered(unknown ? 0 : expectation.name);
    HANDLE raw = step.types == kmt ? handle.kmt_value : handle_to_import(step, handle.owned);
    if (by_name && step.bad_argument != BadArgument::HandleAndName)
        raw = nullptr;
    return device_for(step).gpu->import_win32(fences[step.fence], type_for(step), raw,
                                              by_name ? name.c_str() : nullptr, flags_for(step));
}

VkResult Stage::poll_handle(const Step &)
{
    return VK_ERROR_FEATURE_NOT_PRESENT; /* only sync fds are polled */
}

#else

VkResult Stage::export_handle(const Step &step)
{
    const harness::Gpu &gpu = *device_for(step).gpu;
    const VkFenceGetFdInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr,
                                      fences[step.fence], type_for(step)};
    int fd = -1;
    const VkResult result = gpu.vk.GetFenceFdKHR(gpu.device, &info, &fd);
    keep(step, fd);
    return result;
}

VkResult Stage::import_handle(const Expectation &expectation)
{
    const Step &step = expectation.step;
    harness::Handle &handle = handles[step.handle].owned;
    const VkResult result = device_for(step).gpu->import_fd(
        fences[step.fence], type_for(step), handle_to_import(step, handle), flags_for(step));
    if (result == VK_SUCCESS)
        handle.release();
    return result;
}

VkResult Stage::poll_handle(const Step &step)
{
    const harness::Handle &fd = handles[step.handle].owned;
    return fd.get() == -1 || is_signaled(fd) ? VK_SUCCESS : VK_NOT_READY;
}

#endif

VkResult Stage::create(const Expectation &expectation)
{
    const Step &step = expectation.step;
    VkExportFenceCreateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr,
                                       step.types};
#ifdef _WIN32
    const std::wstring name = name_numbered(expectation.name);
    const VkExportFenceWin32HandleInfoKHR named = {
        VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR, nullptr, nullptr, GENERIC_ALL,
        name.c_str()};
    exports.pNext = step.has(Named) ? &named : nullptr;
#endif
    const VkFenceCreateInfo info = {
        VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, step.types || exports.pNext ? &exports : nullptr,
        step.has(Signaled) ? VkFenceCreateFlags{VK_FENCE_CREATE_SIGNALED_BIT} : 0};
    const harness::Gpu &gpu = *device_for(step).gpu;
    return gpu.vk.CreateFence(gpu.device, &info, nullptr, &fences[step.fence]);
}

static harness::SemaphoreType semaphore_type_for(const Step &step)
{
    return harness::semaphore_type(step.types == sync_fd);
}

/* A reference goes to a peer that closes it. */
VkResult Stage::export_semaphore(const Step &step)
{
    const Device &device = device_for(step);
    const harness::GetInfo info =
        harness::get_info(device.semaphores[step.semaphore], semaphore_type_for(step));
    harness::RawHandle raw = harness::no_handle;
    const VkResult result = get_handle(*device.gpu, &info, &raw);
    harness::Handle handle(raw);
    if (step.types == sync_fd)
        handles[step.handle].owned = std::move(handle);
    return result;
}

VkResult Stage::import_semaphore(const Step &step, harness::Handle &handle)
{
    const Device &device = device_for(step);
    const harness::ImportInfo info =
        harness::import_info(device.semaphores[step.semaphore], handle_to_import(step, handle),
                             flags_for(step), semaphore_type_for(step));
    const VkResult result = put_handle(*device.gpu, &info);
    if (result == VK_SUCCESS && !windows)
        handle.release();
    return result;
}

VkResult Stage::import_reference(const Step &step)
{
    if (step.bad_argument == BadArgument::FromFence) {
        harness::Gpu &gpu = *device_for(step).gpu;
        VkFence fence = gpu.fence(harness::reference_type);
        harness::Handle handle = gpu.export_reference(fence);
        const VkResult result = import_semaphore(step, handle);
        gpu.destroy(fence);
        return result;
    }
    const unsigned stranger = physical_of[step.device()] == 0 ? device_count - 1 : 0;
    const Device &exporter =
        devices[step.bad_argument == BadArgument::FromOtherDevice ? stranger : step.device()];
    harness::Gpu &gpu = *exporter.gpu;
    const unsigned other_kind = is_timeline(step.semaphore) ? 0 : binary_count;
    VkSemaphore source = create_semaphore(
        exporter, step.bad_argument == BadArgument::FromOtherKind ? other_kind : step.semaphore,
        step.value);
    harness::Handle handle = gpu.export_semaphore(source);
    if (step.has(Orphaned))
        gpu.vk.DestroySemaphore(gpu.device, std::exchange(source, VK_NULL_HANDLE), nullptr);
    const VkResult result = import_semaphore(step, handle);
    gpu.vk.DestroySemaphore(gpu.device, source, nullptr);
    return result;
}

} // namespace model
