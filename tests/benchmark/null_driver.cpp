/* A driver that costs next to nothing, so that a layer's own cost shows. Work is done the moment it
 * is submitted. Exported fds are real, but they carry no state.
 *
 * If NULL_DRIVER_COUNTS is set when it is loaded, it counts its calls in `null_driver_calls`. */
#include "icd.h"

#include <atomic>
#include <cstdlib>
#include <sys/eventfd.h>
#include <unistd.h>

extern "C" {
__attribute__((visibility("default"))) std::atomic<uint64_t> null_driver_calls;
}

namespace
{

struct alignas(64) Queue : icd::Dispatchable {
};

struct Device : icd::Dispatchable {
    Queue queues[scripted::queue_count];
};

/* On the heap and a cache line long, so that handle values are spread as a real driver's are. */
struct Fence {
    std::atomic<bool> signaled{false};
    char rest[63] = {};
};

struct Semaphore {
    std::atomic<uint64_t> value{0};
    char rest[56] = {};
};

void set(VkSemaphore semaphore, uint64_t value)
{
    reinterpret_cast<Semaphore *>(semaphore)->value.store(value, std::memory_order_relaxed);
}

void set(VkFence fence, bool signaled)
{
    reinterpret_cast<Fence *>(fence)->signaled.store(signaled, std::memory_order_relaxed);
}

void fence_properties(VkPhysicalDevice, const VkPhysicalDeviceExternalFenceInfo *,
                      VkExternalFenceProperties *out)
{
    const scripted::Capability all;
    out->externalFenceFeatures = all.features;
    out->compatibleHandleTypes = all.compatible;
    out->exportFromImportedHandleTypes = all.export_from_imported;
}

void semaphore_properties(VkPhysicalDevice, const VkPhysicalDeviceExternalSemaphoreInfo *info,
                          VkExternalSemaphoreProperties *out)
{
    out->externalSemaphoreFeatures = scripted::Capability().features;
    out->compatibleHandleTypes = out->exportFromImportedHandleTypes = info->handleType;
}

VkResult create_device(VkPhysicalDevice, const VkDeviceCreateInfo *, const VkAllocationCallbacks *,
                       VkDevice *device)
{
    *device = reinterpret_cast<VkDevice>(new Device);
    return VK_SUCCESS;
}

void destroy_device(VkDevice device, const VkAllocationCallbacks *)
{
    delete reinterpret_cast<Device *>(device);
}

void get_queue(VkDevice device, uint32_t, uint32_t index, VkQueue *queue)
{
    *queue = reinterpret_cast<VkQueue>(&reinterpret_cast<Device *>(device)->queues[index]);
}

VkResult create_fence(VkDevice, const VkFenceCreateInfo *info, const VkAllocationCallbacks *,
                      VkFence *fence)
{
    *fence = reinterpret_cast<VkFence>(new Fence);
    set(*fence, info->flags & VK_FENCE_CREATE_SIGNALED_BIT);
    return VK_SUCCESS;
}

void destroy_fence(VkDevice, VkFence fence, const VkAllocationCallbacks *)
{
    delete reinterpret_cast<Fence *>(fence);
}

VkResult create_semaphore(VkDevice, const VkSemaphoreCreateInfo *info,
                          const VkAllocationCallbacks *, VkSemaphore *semaphore)
{
    *semaphore = reinterpret_cast<VkSemaphore>(new Semaphore);
    if (const auto *type = icd::find_structure<VkSemaphoreTypeCreateInfo>(
            info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO))
        set(*semaphore, type->initialValue);
    return VK_SUCCESS;
}

void destroy_semaphore(VkDevice, VkSemaphore semaphore, const VkAllocationCallbacks *)
{
    delete reinterpret_cast<Semaphore *>(semaphore);
}

VkResult counter_value(VkDevice, VkSemaphore semaphore, uint64_t *value)
{
    *value = reinterpret_cast<Semaphore *>(semaphore)->value.load(std::memory_order_relaxed);
    return VK_SUCCESS;
}

VkResult signal_semaphore(VkDevice, const VkSemaphoreSignalInfo *info)
{
    set(info->semaphore, info->value);
    return VK_SUCCESS;
}

void signal_timelines(const VkSubmitInfo &batch)
{
    const auto *values = icd::find_structure<VkTimelineSemaphoreSubmitInfo>(
        batch.pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
    for (uint32_t i = 0; values && i < values->signalSemaphoreValueCount; i++)
        set(batch.pSignalSemaphores[i], values->pSignalSemaphoreValues[i]);
}

void signal_timelines(const VkSubmitInfo2 &batch)
{
    for (uint32_t i = 0; i < batch.signalSemaphoreInfoCount; i++)
        set(batch.pSignalSemaphoreInfos[i].semaphore, batch.pSignalSemaphoreInfos[i].value);
}

template <class Batch> VkResult submit(VkQueue, uint32_t count, const Batch *batches, VkFence fence)
{
    for (uint32_t i = 0; i < count; i++)
        signal_timelines(batches[i]);
    if (fence)
        set(fence, true);
    return VK_SUCCESS;
}

VkResult fence_status(VkDevice, VkFence fence)
{
    return reinterpret_cast<Fence *>(fence)->signaled.load(std::memory_order_relaxed)
               ? VK_SUCCESS
               : VK_NOT_READY;
}

VkResult reset_fences(VkDevice, uint32_t count, const VkFence *fences)
{
    for (uint32_t i = 0; i < count; i++)
        set(fences[i], false);
    return VK_SUCCESS;
}

VkResult make_fd(int *fd)
{
    *fd = eventfd(1, EFD_CLOEXEC);
    return *fd < 0 ? VK_ERROR_TOO_MANY_OBJECTS : VK_SUCCESS;
}

VkResult take_fd(int fd)
{
    return close(fd) == 0 ? VK_SUCCESS : VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

VkResult get_fd(VkDevice, const VkFenceGetFdInfoKHR *info, int *fd)
{
    if (info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT)
        set(info->fence, false);
    return make_fd(fd);
}

VkResult import_fd(VkDevice, const VkImportFenceFdInfoKHR *info)
{
    set(info->fence, true);
    return take_fd(info->fd);
}

VkResult get_semaphore_fd(VkDevice, const VkSemaphoreGetFdInfoKHR *, int *fd)
{
    return make_fd(fd);
}

VkResult import_semaphore_fd(VkDevice, const VkImportSemaphoreFdInfoKHR *info)
{
    return take_fd(info->fd);
}

template <class Function, Function function> struct Counted;
template <class Result, class... Arguments, Result (*function)(Arguments...)>
struct Counted<Result (*)(Arguments...), function> {
    static Result call(Arguments... arguments)
    {
        null_driver_calls++;
        return function(arguments...);
    }
};

template <class Function, Function function> icd::Command command(const char *name)
{
    Function chosen =
        std::getenv("NULL_DRIVER_COUNTS") ? Counted<Function, function>::call : function;
    return {name, reinterpret_cast<PFN_vkVoidFunction>(chosen)};
}

#define COMMAND(name, function) command<PFN_##name, function>(#name)

} // namespace

const icd::Commands &icd::driver_commands()
{
    static const Commands commands = {
        COMMAND(vkGetPhysicalDeviceExternalFenceProperties, fence_properties),
        COMMAND(vkGetPhysicalDeviceExternalSemaphoreProperties, semaphore_properties),
        COMMAND(vkCreateDevice, create_device),
        COMMAND(vkDestroyDevice, destroy_device),
        COMMAND(vkGetDeviceQueue, get_queue),
        COMMAND(vkDeviceWaitIdle, nothing),
        COMMAND(vkQueueWaitIdle, nothing),
        COMMAND(vkQueueSubmit, submit),
        COMMAND(vkQueueSubmit2, submit),
        COMMAND(vkCreateFence, create_fence),
        COMMAND(vkDestroyFence, destroy_fence),
        COMMAND(vkGetFenceStatus, fence_status),
        COMMAND(vkWaitForFences, nothing),
        COMMAND(vkResetFences, reset_fences),
        COMMAND(vkGetFenceFdKHR, get_fd),
        COMMAND(vkImportFenceFdKHR, import_fd),
        COMMAND(vkCreateSemaphore, create_semaphore),
        COMMAND(vkDestroySemaphore, destroy_semaphore),
        COMMAND(vkGetSemaphoreCounterValue, counter_value),
        COMMAND(vkSignalSemaphore, signal_semaphore),
        COMMAND(vkWaitSemaphores, nothing),
        COMMAND(vkGetSemaphoreFdKHR, get_semaphore_fd),
        COMMAND(vkImportSemaphoreFdKHR, import_semaphore_fd),
    };
    return commands;
}

scripted::Uuids icd::driver_uuids(uint32_t physical_device)
{
    return default_uuids(physical_device);
}
