/* Devices, their capabilities, and semaphores. */
#include "state.h"

namespace scripted
{
namespace
{

VKAPI_ATTR void VKAPI_CALL fence_properties(VkPhysicalDevice device,
                                            const VkPhysicalDeviceExternalFenceInfo *info,
                                            VkExternalFenceProperties *out)
{
    const Call call("vkGetPhysicalDeviceExternalFenceProperties");
    Capability capability = info->handleType & native_types ? Capability{} : Capability{0, 0, 0};
    const uint32_t index = reinterpret_cast<icd::PhysicalDevice *>(device)->index;
    const auto scripted = state().capabilities.find({index, info->handleType});
    if (scripted != state().capabilities.end())
        capability = scripted->second;
    out->externalFenceFeatures = capability.features;
    out->compatibleHandleTypes = capability.compatible;
    out->exportFromImportedHandleTypes = capability.export_from_imported;
}

VKAPI_ATTR VkResult VKAPI_CALL create_device(VkPhysicalDevice, const VkDeviceCreateInfo *,
                                             const VkAllocationCallbacks *, VkDevice *handle)
{
    const Call call("vkCreateDevice");
    if (call.result != VK_SUCCESS)
        return call.result;
    auto *device = new Device;
    for (Queue &queue : device->queues)
        queue.device = device;
    *handle = reinterpret_cast<VkDevice>(device);
    return VK_SUCCESS;
}

/* Fences that are left stay in the count of live ones, so that a test can see a leak. */
VKAPI_ATTR void VKAPI_CALL destroy_device(VkDevice device, const VkAllocationCallbacks *)
{
    const Call call("vkDestroyDevice");
    for (auto &[handle, fence] : state().fences) {
        if (fence.device != from(device))
            continue;
        fence.import(nullptr, false);
        fence.device = nullptr;
    }
    delete from(device);
}

VKAPI_ATTR void VKAPI_CALL get_queue(VkDevice device, uint32_t, uint32_t index, VkQueue *queue)
{
    *queue = reinterpret_cast<VkQueue>(&from(device)->queues[index]);
}

VKAPI_ATTR void VKAPI_CALL get_queue2(VkDevice device, const VkDeviceQueueInfo2 *info,
                                      VkQueue *queue)
{
    get_queue(device, info->queueFamilyIndex, info->queueIndex, queue);
}

VKAPI_ATTR VkResult VKAPI_CALL create_semaphore(VkDevice device, const VkSemaphoreCreateInfo *info,
                                                const VkAllocationCallbacks *, VkSemaphore *handle)
{
    const Call call("vkCreateSemaphore", from(device));
    if (call.result != VK_SUCCESS)
        return call.result;
    auto semaphore = std::make_shared<Semaphore>();
    if (const auto *type = icd::find_structure<VkSemaphoreTypeCreateInfo>(
            info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO)) {
        semaphore->timeline = type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
        semaphore->value = type->initialValue;
    }
    *handle = state().new_handle<VkSemaphore>();
    state().semaphores[*handle] = semaphore;
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL destroy_semaphore(VkDevice, VkSemaphore semaphore,
                                             const VkAllocationCallbacks *)
{
    const Call call("vkDestroySemaphore");
    state().semaphores.erase(semaphore);
}

VKAPI_ATTR VkResult VKAPI_CALL signal_semaphore(VkDevice device, const VkSemaphoreSignalInfo *info)
{
    const Call call("vkSignalSemaphore", from(device));
    if (call.result == VK_SUCCESS)
        state().semaphores.at(info->semaphore)->value = info->value;
    return call.result;
}

VKAPI_ATTR VkResult VKAPI_CALL semaphore_value(VkDevice device, VkSemaphore semaphore,
                                               uint64_t *value)
{
    Call call("vkGetSemaphoreCounterValue", from(device));
    if (!call.failed_or_lost())
        *value = state().semaphores.at(semaphore)->value;
    return call.result;
}

VKAPI_ATTR VkResult VKAPI_CALL wait_semaphores(VkDevice device, const VkSemaphoreWaitInfo *info,
                                               uint64_t timeout)
{
    const uint32_t needed = info->flags & VK_SEMAPHORE_WAIT_ANY_BIT ? 1 : info->semaphoreCount;
    return Call("vkWaitSemaphores", from(device)).wait(timeout, [&](bool may_complete) {
        uint32_t reached = 0;
        for (uint32_t i = 0; i < info->semaphoreCount && reached < needed; i++) {
            const TimePoint point = {state().semaphores.at(info->pSemaphores[i]), info->pValues[i]};
            reached += may_complete ? Lane::complete(point) : point.reached();
        }
        return reached == needed;
    });
}

} // namespace

icd::Commands device_commands()
{
    return {
        ICD_COMMAND(vkGetPhysicalDeviceExternalFenceProperties, fence_properties),
        ICD_COMMAND(vkCreateDevice, create_device),
        ICD_COMMAND(vkDestroyDevice, destroy_device),
        ICD_COMMAND(vkGetDeviceQueue, get_queue),
        ICD_COMMAND(vkGetDeviceQueue2, get_queue2),
        ICD_COMMAND(vkCreateSemaphore, create_semaphore),
        ICD_COMMAND(vkDestroySemaphore, destroy_semaphore),
        ICD_COMMAND(vkSignalSemaphore, signal_semaphore),
        ICD_COMMAND(vkGetSemaphoreCounterValue, semaphore_value),
        ICD_COMMAND(vkWaitSemaphores, wait_semaphores),
    };
}

} // namespace scripted

const icd::Commands &icd::driver_commands()
{
    static const Commands all = [] {
        Commands joined;
        for (const Commands &part : {scripted::device_commands(), scripted::fence_commands(),
                                     scripted::handle_commands(), scripted::queue_commands()})
            joined.insert(joined.end(), part.begin(), part.end());
        return joined;
    }();
    return all;
}

scripted::Uuids icd::driver_uuids(uint32_t physical_device)
{
    const scripted::Locked locked;
    const auto found = scripted::state().uuids.find(physical_device);
    return found == scripted::state().uuids.end() ? default_uuids(physical_device) : found->second;
}
