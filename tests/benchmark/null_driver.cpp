/* A driver that costs next to nothing, so that a layer's own cost shows. Work is done the moment it
 * is submitted. Exported fds are real, but they carry no state. */
#include "icd.h"

#include <atomic>
#include <sys/eventfd.h>
#include <unistd.h>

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

template <class Batch> VkResult submit(VkQueue, uint32_t, const Batch *, VkFence fence)
{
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

VkResult get_fd(VkDevice, const VkFenceGetFdInfoKHR *info, int *fd)
{
    if (info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT)
        set(info->fence, false);
    *fd = eventfd(1, EFD_CLOEXEC);
    return *fd < 0 ? VK_ERROR_TOO_MANY_OBJECTS : VK_SUCCESS;
}

VkResult import_fd(VkDevice, const VkImportFenceFdInfoKHR *info)
{
    set(info->fence, true);
    return close(info->fd) == 0 ? VK_SUCCESS : VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

} // namespace

const icd::Commands &icd::driver_commands()
{
    static const Commands commands = {
        ICD_COMMAND(vkGetPhysicalDeviceExternalFenceProperties, fence_properties),
        ICD_COMMAND(vkCreateDevice, create_device),
        ICD_COMMAND(vkDestroyDevice, destroy_device),
        ICD_COMMAND(vkGetDeviceQueue, get_queue),
        ICD_COMMAND(vkDeviceWaitIdle, nothing),
        ICD_COMMAND(vkQueueWaitIdle, nothing),
        ICD_COMMAND(vkQueueSubmit, submit),
        ICD_COMMAND(vkQueueSubmit2, submit),
        ICD_COMMAND(vkCreateFence, create_fence),
        ICD_COMMAND(vkDestroyFence, destroy_fence),
        ICD_COMMAND(vkGetFenceStatus, fence_status),
        ICD_COMMAND(vkWaitForFences, nothing),
        ICD_COMMAND(vkResetFences, reset_fences),
        ICD_COMMAND(vkGetFenceFdKHR, get_fd),
        ICD_COMMAND(vkImportFenceFdKHR, import_fd),
    };
    return commands;
}

scripted::Uuids icd::driver_uuids(uint32_t physical_device)
{
    return default_uuids(physical_device);
}
