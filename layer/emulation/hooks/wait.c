/* Waits and polls on the host. */
#include "emulation/signals/wait.h"
#include "chain/scratch.h"
#include "emulation/hooks/hooks.h"
#include "os/process.h"

static SignalPoint awaited_point(Payload *payload)
{
    Serial serial;
    state_read(payload->state, &serial);
    return (SignalPoint){payload, serial};
}

static void add_fence(Wait *wait, VkFence fence)
{
    Payload *payload = fence_payload(wait->device, fence);
    if (payload)
        wait->points[wait->point_count++] = awaited_point(payload);
    else
        wait->fences[wait->plain_count++] = fence;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_WaitForFences(VkDevice handle, uint32_t count,
                                                     const VkFence *fences, VkBool32 all,
                                                     uint64_t timeout)
{
    Device *device = device_of(handle);
    if (!count || (!device->fences.count && !signals_poll_during_exit(&device->signals))) {
        VkResult result = device->chain.next.WaitForFences(handle, count, fences, all, timeout);
        return signals_observed_fences(&device->signals, all || count == 1 ? count : 0, fences,
                                       result);
    }
    Scratch scratch = {0};
    Wait wait = wait_begin(device, timeout);
    wait.points = scratch_copy(&scratch, NULL, count * sizeof(SignalPoint));
    wait.fences = scratch_copy(&scratch, NULL, count * sizeof(VkFence));
    VkResult result = scratch.result;
    if (result == VK_SUCCESS) {
        emulation_lock();
        for (uint32_t i = 0; i < count; i++)
            add_fence(&wait, fences[i]);
        result = wait_run(&wait, all);
        emulation_unlock();
    }
    scratch_free(&scratch);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_GetFenceStatus(VkDevice handle, VkFence fence)
{
    Device *device = device_of(handle);
    VkResult result = VK_TIMEOUT;
    signals_poll_during_exit(&device->signals);
    emulation_lock();
    Payload *payload = fence_payload(device, fence);
    if (payload) {
        SignalPoint point = awaited_point(payload);
        result = wait_poll(&device->signals, &point, 1, true);
    }
    emulation_unlock();
    if (!payload)
        return signals_observed_fences(&device->signals, 1, &fence,
                                       device->chain.next.GetFenceStatus(handle, fence));
    return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

static void add_semaphore(Wait *wait, VkSemaphore semaphore, uint64_t value)
{
    Payload *payload = timeline_payload(wait->device, semaphore);
    if (payload) {
        wait->points[wait->point_count++] = (SignalPoint){payload, value};
    } else {
        wait->semaphores[wait->plain_count] = semaphore;
        wait->values[wait->plain_count++] = value;
    }
}

static VkResult wait_for_semaphores(Device *device, PFN_vkWaitSemaphores next,
                                    const VkSemaphoreWaitInfo *info, uint64_t timeout)
{
    uint32_t count = info->semaphoreCount;
    if (!count || !device->semaphores.count)
        return signals_observed(&device->signals, next(device->chain.handle, info, timeout));
    Scratch scratch = {0};
    Wait wait = wait_begin(device, timeout);
    wait.wait_semaphores = next;
    wait.points = scratch_copy(&scratch, NULL, count * sizeof(SignalPoint));
    wait.semaphores = scratch_copy(&scratch, NULL, count * sizeof(VkSemaphore));
    wait.values = scratch_copy(&scratch, NULL, count * sizeof(uint64_t));
    VkResult result = scratch.result;
    if (result == VK_SUCCESS) {
        emulation_lock();
        for (uint32_t i = 0; i < count; i++)
            add_semaphore(&wait, info->pSemaphores[i], info->pValues[i]);
        result = wait_run(&wait, !(info->flags & VK_SEMAPHORE_WAIT_ANY_BIT));
        emulation_unlock();
    }
    scratch_free(&scratch);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_WaitSemaphores(VkDevice handle,
                                                      const VkSemaphoreWaitInfo *info,
                                                      uint64_t timeout)
{
    Device *device = device_of(handle);
    return wait_for_semaphores(device, device->chain.next.WaitSemaphores, info, timeout);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_WaitSemaphoresKHR(VkDevice handle,
                                                         const VkSemaphoreWaitInfo *info,
                                                         uint64_t timeout)
{
    Device *device = device_of(handle);
    return wait_for_semaphores(device, device->chain.next.WaitSemaphoresKHR, info, timeout);
}

/* A wait for idle has no timeout to poll with, and may depend on the waits of any queue. */
static void end_queue_waits_during_exit(Signals *signals)
{
    while (signals_poll_during_exit(signals))
        os_sleep_millisecond();
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueWaitIdle(VkQueue queue)
{
    Device *device = device_of_queue(queue);
    end_queue_waits_during_exit(&device->signals);
    return signals_observed(&device->signals, device->chain.next.QueueWaitIdle(queue));
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_DeviceWaitIdle(VkDevice handle)
{
    Device *device = device_of(handle);
    end_queue_waits_during_exit(&device->signals);
    return signals_observed(&device->signals, device->chain.next.DeviceWaitIdle(handle));
}
