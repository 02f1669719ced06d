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
#ifdef _WIN32
    constexpr VkFlags types = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT |
                              VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
#else
    constexpr VkFlags types = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT |
                              VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
#endif
    constexpr VkFlags features =
        VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT;
    const bool offered = info->handleType & types;
    out->externalSemaphoreFeatures = offered ? features : 0;
    out->compatibleHandleTypes = out->exportFromImportedHandleTypes = offered ? types : 0;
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
