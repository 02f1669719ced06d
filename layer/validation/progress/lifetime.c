#include "progress/lifetime.h"

#include "khronos/below.h"
#include "progress/graph.h"
#include "progress/knowledge.h"
#include "progress/swapchain.h"
#include "progress/witness.h"
#include "progress/witness_feature.h"
#include "report/reporter.h"

VkResult progress_start_device(Device *device, VkPhysicalDevice physical_device,
                               const VkDeviceCreateInfo *info,
                               const VkAllocationCallbacks *allocator, VkDevice *out)
{
    Instance *instance = instance_from(physical_device);
    WitnessDeviceInfo witnessed = {.support = witness_support(instance, physical_device, info)};
    BelowCreation creation = {.amend = witness_amend_device, .context = &witnessed};
    const bool goes_below =
        instance->chain.is_above_khronos && below_begin_creation(&creation, info);
    VkResult result =
        device_start(device, physical_device,
                     goes_below ? info : witness_amend_device(&witnessed, info), allocator, out);
    if (goes_below)
        below_end_creation(&creation);
    device->chain.hides_timeline_commands =
        witnessed.adds_extension && witnessed.support != TIMELINES_NONE;
    scratch_free(&witnessed.scratch);
    if (result != VK_SUCCESS)
        return result;

    launcher_view_open(&device->launcher, reporter_launcher(instance->reporter));
    if (creation.below)
        device->own_calls = creation.below;
    /* Older drivers hand out the commands of versions and extensions that are not enabled. */
    const DeviceDispatch *next = &device->own_calls->next;
    PFN_vkWaitSemaphores wait =
        witnessed.support == TIMELINES_CORE ? next->WaitSemaphores : next->WaitSemaphoresKHR;
    device->uses_witnesses = witnessed.support != TIMELINES_NONE && wait;
    for (uint32_t i = 0; i < device->queue_count; i++)
        device->queues[i].witness.wait = wait;
    return VK_SUCCESS;
}

void progress_stop_device(Device *device, const VkAllocationCallbacks *allocator)
{
    for (uint32_t i = 0; i < device->queue_count; i++) {
        Queue *queue = &device->queues[i];
        witness_destroy(&queue->witness, device->own_calls);
        dependencies_free(&queue->submits);
        dependencies_free(&queue->presents);
    }
    graph_publish(device);
    launcher_view_close(&device->launcher, device->holdings != NULL);
    holdings_free(device);
    swapchains_free(device);
    device_stop(device, allocator);
}
