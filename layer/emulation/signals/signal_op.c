#include "emulation/signals/signal_op.h"

#include "emulation/payloads/lock.h"
#include "os/process.h"

#include <stdlib.h>

enum {
    MAX_SPARE_FENCES = 64
};

static VkSemaphore create_timeline(const ChainDevice *device)
{
    VkSemaphoreTypeCreateInfo type = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                      .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    VkSemaphoreCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &type};
    VkSemaphore semaphore;
    VkResult result = device->next.CreateSemaphore(device->handle, &info, NULL, &semaphore);
    return result == VK_SUCCESS ? semaphore : VK_NULL_HANDLE;
}

static Signal *signal_with_fence(SignalPool *pool)
{
    const ChainDevice *device = pool->device;
    Signal *signal = pool->with_fence;
    if (signal) {
        if (device->next.ResetFences(device->handle, 1, &signal->driver_fence) != VK_SUCCESS)
            return NULL;
        pool->with_fence = signal->next;
        pool->fence_count--;
        return signal;
    }
    signal = calloc(1, sizeof *signal);
    VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    if (signal &&
        device->next.CreateFence(device->handle, &info, NULL, &signal->driver_fence) == VK_SUCCESS)
        return signal;
    free(signal);
    return NULL;
}

static Signal *signal_with_semaphore(SignalPool *pool)
{
    Signal *signal = pool->with_semaphore;
    if (signal) {
        pool->with_semaphore = signal->next;
        signal->driver_value++;
        return signal;
    }
    signal = calloc(1, sizeof *signal);
    if (!signal)
        return NULL;
    signal->driver_semaphore = create_timeline(pool->device);
    signal->driver_value = 1;
    if (signal->driver_semaphore)
        return signal;
    free(signal);
    return NULL;
}

Signal *signal_create(SignalPool *pool, SignalKind kind)
{
    Signal *signal;
    if (kind == SIGNAL_RELAY)
        signal = calloc(1, sizeof *signal);
    else
        signal = kind == SIGNAL_FROM_FENCE ? signal_with_fence(pool) : signal_with_semaphore(pool);
    if (signal)
        signal->kind = kind;
    return signal;
}

static void destroy_signal(const ChainDevice *device, Signal *signal)
{
    if (signal->driver_fence)
        device->next.DestroyFence(device->handle, signal->driver_fence, NULL);
    if (signal->driver_semaphore)
        device->next.DestroySemaphore(device->handle, signal->driver_semaphore, NULL);
    free(signal);
}

void signal_recycle(SignalPool *pool, Signal *signal)
{
    payload_release(signal->source.payload);
    payload_release(signal->target.payload);
    signal->source = signal->target = (SignalPoint){0};
    signal->submitted_with = VK_NULL_HANDLE;
    if (signal->driver_semaphore) {
        signal->next = pool->with_semaphore;
        pool->with_semaphore = signal;
    } else if (signal->driver_fence && pool->fence_count < MAX_SPARE_FENCES) {
        signal->next = pool->with_fence;
        pool->with_fence = signal;
        pool->fence_count++;
    } else {
        destroy_signal(pool->device, signal);
    }
}

VkSemaphore signal_pool_at_zero(SignalPool *pool)
{
    if (!pool->at_zero)
        pool->at_zero = create_timeline(pool->device);
    return pool->at_zero;
}

static void destroy_list(const ChainDevice *device, Signal *signal)
{
    while (signal) {
        Signal *next = signal->next;
        destroy_signal(device, signal);
        signal = next;
    }
}

void signal_pool_destroy(SignalPool *pool)
{
    destroy_list(pool->device, pool->with_fence);
    destroy_list(pool->device, pool->with_semaphore);
    if (pool->at_zero)
        pool->device->next.DestroySemaphore(pool->device->handle, pool->at_zero, NULL);
}

static VkResult wait_for_driver_timeline(const ChainDevice *device, const Signal *signal,
                                         uint64_t timeout)
{
    VkSemaphoreWaitInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                .semaphoreCount = 1,
                                .pSemaphores = &signal->driver_semaphore,
                                .pValues = &signal->driver_value};
    return device->next.WaitSemaphoresKHR(device->handle, &info, timeout);
}

VkResult signal_status(const ChainDevice *device, const Signal *signal)
{
    if (signal->source.payload)
        return payload_finished(signal->source) ? VK_SUCCESS : VK_NOT_READY;
    if (signal->kind == SIGNAL_FROM_FENCE)
        return device->next.GetFenceStatus(device->handle, signal->driver_fence);
    /* Not the counter's value, which lags on Mesa while another thread waits. */
    return wait_for_driver_timeline(device, signal, 0);
}

static VkResult wait_in_driver(const ChainDevice *device, const Signal *signal)
{
    if (signal->kind == SIGNAL_FROM_FENCE)
        return device->next.WaitForFences(device->handle, 1, &signal->driver_fence, VK_TRUE,
                                          LONGEST_SLEEP_NS);
    return wait_for_driver_timeline(device, signal, LONGEST_SLEEP_NS);
}

void signal_sleep(const ChainDevice *device, const Signal *signal)
{
    if (signal->source.payload) {
        payload_sleep(signal->source, LONGEST_SLEEP_NS);
        payload_finish_abandoned(signal->source);
        return;
    }
    emulation_unlock();
    if (wait_in_driver(device, signal) != VK_SUCCESS)
        os_sleep_millisecond(); /* a driver that returns at once must not make this spin */
    emulation_lock();
}

void signal_deliver(const ChainDevice *device, Signal *signal)
{
    if (signal->target.payload)
        payload_finish(signal->target);
    sync_fd_fire(&signal->trigger);
    if (signal->kind != SIGNAL_TO_SEMAPHORE)
        return;
    VkSemaphoreSignalInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO,
                                  .semaphore = signal->driver_semaphore,
                                  .value = signal->driver_value};
    (void)device->next.SignalSemaphoreKHR(device->handle, &info);
}
