/* The host's commands on semaphores. */
#include "state.h"

namespace scripted
{
namespace
{

VKAPI_ATTR void VKAPI_CALL semaphore_properties(VkPhysicalDevice,
                                                const VkPhysicalDeviceExternalSemaphoreInfo *info,
                                                VkExternalSemaphoreProperties *out)
{
    const Locked locked;
    const auto *asked = icd::find_structure<VkSemaphoreTypeCreateInfo>(
        info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    const VkSemaphoreType kind = asked ? asked->semaphoreType : VK_SEMAPHORE_TYPE_BINARY;
    VkFlags types = native_semaphore_types;
    if (kind == VK_SEMAPHORE_TYPE_TIMELINE)
        types &= ~VkFlags{VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT};
    Capability answer{0, 0, 0};
    if (info->handleType & types)
        answer = {Capability().features, types, types};
    const auto scripted = state().semaphore_capabilities.find({kind, info->handleType});
    if (scripted != state().semaphore_capabilities.end())
        answer = scripted->second;
    out->externalSemaphoreFeatures = answer.features;
    out->compatibleHandleTypes = answer.compatible;
    out->exportFromImportedHandleTypes = answer.export_from_imported;
}

VKAPI_ATTR VkResult VKAPI_CALL create_semaphore(VkDevice device, const VkSemaphoreCreateInfo *info,
                                                const VkAllocationCallbacks *, VkSemaphore *handle)
{
    const Call call("vkCreateSemaphore", from(device));
    if (call.result != VK_SUCCESS)
        return call.result;
    const auto *type = icd::find_structure<VkSemaphoreTypeCreateInfo>(
        info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    *handle = state().new_handle<VkSemaphore>();
    Semaphore &semaphore = state().semaphores[*handle];
    semaphore.device = from(device);
    semaphore.timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    semaphore.permanent.set(new_semaphore_payload({type ? type->initialValue : 0, 0, 0, nullptr}));
    payload_created(*semaphore.payload(), info->pNext);
    expect(!semaphore.timeline || from(device)->timeline_feature,
           "the timelineSemaphore feature is not enabled");
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL destroy_semaphore(VkDevice device, VkSemaphore handle,
                                             const VkAllocationCallbacks *)
{
    Call call("vkDestroySemaphore", from(device));
    const Semaphore *semaphore = handle ? call.semaphore(handle) : nullptr;
    if (!semaphore)
        return;
    expect(!semaphore->own_signal || semaphore->own_signal->reached() || from(device)->lost,
           "the semaphore is in use");
    state().semaphores.erase(handle);
}

VKAPI_ATTR VkResult VKAPI_CALL signal_semaphore(VkDevice device, const VkSemaphoreSignalInfo *info)
{
    Call call("vkSignalSemaphore", from(device));
    const Semaphore *semaphore = call.semaphore(info->semaphore);
    if (call.result == VK_SUCCESS)
        semaphore->payload()->counter->value = info->value;
    return call.result;
}

VKAPI_ATTR VkResult VKAPI_CALL semaphore_value(VkDevice device, VkSemaphore handle, uint64_t *value)
{
    Call call("vkGetSemaphoreCounterValue", from(device));
    const Semaphore *semaphore = call.semaphore(handle);
    if (!call.failed_or_lost())
        *value = semaphore->payload()->counter->value;
    return call.result;
}

VKAPI_ATTR VkResult VKAPI_CALL wait_semaphores(VkDevice device, const VkSemaphoreWaitInfo *info,
                                               uint64_t timeout)
{
    Call call("vkWaitSemaphores", from(device));
    std::vector<TimePoint> points;
    for (uint32_t i = 0; i < info->semaphoreCount; i++) {
        if (const Semaphore *semaphore = call.semaphore(info->pSemaphores[i]))
            points.push_back({semaphore->payload()->counter, info->pValues[i]});
    }
    const bool any = info->flags & VK_SEMAPHORE_WAIT_ANY_BIT;
    const auto satisfied = [&] {
        const auto reached = [](const TimePoint &point) { return point.reached(); };
        return any ? std::any_of(points.begin(), points.end(), reached)
                   : std::all_of(points.begin(), points.end(), reached);
    };
    return call.wait(timeout, [&](bool may_complete) {
        for (const TimePoint &point : points) {
            if (may_complete && !satisfied())
                WorkList::complete(point);
        }
        return satisfied();
    });
}

} // namespace

icd::Commands semaphore_commands()
{
    return {
        ICD_COMMAND(vkGetPhysicalDeviceExternalSemaphoreProperties, semaphore_properties),
        ICD_COMMAND(vkCreateSemaphore, create_semaphore),
        ICD_COMMAND(vkDestroySemaphore, destroy_semaphore),
        ICD_COMMAND(vkSignalSemaphore, signal_semaphore),
        ICD_COMMAND(vkGetSemaphoreCounterValue, semaphore_value),
        ICD_COMMAND(vkWaitSemaphores, wait_semaphores),
    };
}

} // namespace scripted
