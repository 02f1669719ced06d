#include "progress/lifetime.h"

#include "progress/knowledge.h"
#include "progress/swapchain.h"
#include "progress/witness.h"
#include "progress/witness_feature.h"

VkResult progress_start_device(Device *device, VkPhysicalDevice physical_device,
                               const VkDeviceCreateInfo *info,
                               const VkAllocationCallbacks *allocator, VkDevice *out)
{
    WitnessDeviceInfo witnessed;
    witness_device_info_init(&witnessed, instance_from(physical_device), physical_device, info);
    device->chain.hides_timeline_commands =
        witnessed.extensions && witnessed.support != TIMELINES_NONE;
    VkResult result = device_start(device, physical_device, &witnessed.info, allocator, out);
    witness_device_info_free(&witnessed);
    if (result != VK_SUCCESS)
        return result;

    /* Older drivers hand out the commands of versions and extensions that are not enabled. */
    const DeviceDispatch *next = &device->chain.next;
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
        witness_destroy(&queue->witness, &device->chain);
        dependencies_free(&queue->submits);
        dependencies_free(&queue->presents);
    }
    swapchains_free(device);
    device_stop(device, allocator);
}
