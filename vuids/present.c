#include "vuids/present.h"

#include "vuids/commands.h"
#include "vuids/lifetime.h"

#include <inttypes.h>

static void check_present_fence(Call *call, const VkFence *fences, uint32_t index)
{
    if (!fences[index] || !check_fence(call, fences[index], index))
        return;
    uint32_t first = 0;
    while (fences[first] != fences[index])
        first++;
    if (first == index)
        check_ready_to_signal(call);
    else
        object_violation(call, command_rules[COMMAND_PRESENT].finished,
                         "is also pFences[%" PRIu32 "], so two presents would signal it.\n"
                         "Give each swapchain a fence of its own, or VK_NULL_HANDLE.",
                         first);
}

const PresentFences *check_present(Call *call, const VkPresentInfoKHR *info)
{
    if (!check_pointer(call, "VUID-vkQueuePresentKHR-pPresentInfo-parameter", "pPresentInfo", info))
        return NULL;
    check_chain_ends(call, "VUID-VkPresentInfoKHR-pNext-pNext", "pPresentInfo", info->pNext);
    const PresentFences *fences =
        chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT);
    if (!fences)
        return NULL;

    if (!call->device->has_present_fences)
        violation(call, "VUID-VkPresentInfoKHR-swapchainMaintenance1-10158",
                  "pPresentInfo->pNext has a VkSwapchainPresentFenceInfoKHR, but the device was "
                  "created without the swapchainMaintenance1 feature.");
    /* The driver would read past the end of the array. */
    if (fences->swapchainCount < info->swapchainCount)
        call->skip = true;
    if (fences->swapchainCount != info->swapchainCount)
        violation(call, "VUID-VkSwapchainPresentFenceInfoKHR-swapchainCount-07757",
                  "VkSwapchainPresentFenceInfoKHR::swapchainCount is %" PRIu32
                  ", but pPresentInfo->swapchainCount is %" PRIu32 ".",
                  fences->swapchainCount, info->swapchainCount);
    else if (fences->swapchainCount == 0)
        violation(call, "VUID-VkSwapchainPresentFenceInfoKHR-swapchainCount-arraylength",
                  "VkSwapchainPresentFenceInfoKHR::swapchainCount is 0.");
    const CommandRules *rules = &command_rules[COMMAND_PRESENT];
    if (fences->swapchainCount == 0 ||
        !check_pointer(call, rules->valid, rules->field, fences->pFences))
        return NULL;

    for (uint32_t i = 0; i < present_fence_count(info, fences); i++)
        check_present_fence(call, fences->pFences, i);
    return fences;
}
