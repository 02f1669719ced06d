#include "state/witness.h"

#include <stdlib.h>

static uint64_t position_of(uint64_t serial, WitnessPlace place)
{
    return 2 * serial + (uint64_t)place;
}

void witness_pool_init(WitnessPool *pool)
{
    os_mutex_init(&pool->mutex);
}

void witness_pool_empty(WitnessPool *pool, const ChainDevice *device)
{
    uint64_t patience = WITNESS_LAG_LIMIT_NS;
    for (uint32_t i = 0; i < pool->count; i++) {
        const Witness *witness = &pool->witnesses[i];
        /* One that is still in flight is the driver's to clean up, with the unfinished work. */
        if (witness->position && device->next.WaitForFences(device->handle, 1, &witness->fence,
                                                            VK_TRUE, patience) == VK_TIMEOUT)
            patience = 0;
        else
            device->next.DestroyFence(device->handle, witness->fence, NULL);
    }
}

void witness_pool_destroy(WitnessPool *pool)
{
    free(pool->witnesses);
    os_mutex_destroy(&pool->mutex);
}

static bool recycle(Witness *witness, const ChainDevice *device)
{
    if (witness->position == 0)
        return true;
    return witness->readers == 0 &&
           device->next.GetFenceStatus(device->handle, witness->fence) == VK_SUCCESS &&
           device->next.ResetFences(device->handle, 1, &witness->fence) == VK_SUCCESS;
}

/* Witnesses signal in the order of their positions, so if the oldest is busy, all are. */
static Witness *oldest(const WitnessPool *pool)
{
    Witness *found = NULL;
    for (uint32_t i = 0; i < pool->count; i++) {
        if (!found || pool->witnesses[i].position < found->position)
            found = &pool->witnesses[i];
    }
    return found;
}

static COLD Witness *add_witness(WitnessPool *pool, const ChainDevice *device)
{
    static const VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    if (!pool->witnesses)
        pool->witnesses = calloc(WITNESSES_PER_QUEUE, sizeof(Witness));
    if (!pool->witnesses || pool->count == WITNESSES_PER_QUEUE)
        return NULL;
    Witness *witness = &pool->witnesses[pool->count];
    if (device->next.CreateFence(device->handle, &info, NULL, &witness->fence) != VK_SUCCESS)
        return NULL;
    pool->count++;
    return witness;
}

VkFence witness_take(WitnessPool *pool, const ChainDevice *device, uint64_t serial,
                     WitnessPlace place)
{
    os_mutex_lock(&pool->mutex);
    Witness *witness = oldest(pool);
    if (!witness || !recycle(witness, device))
        witness = add_witness(pool, device);
    if (witness) {
        witness->position = position_of(serial, place);
        pool->last = (uint32_t)(witness - pool->witnesses);
    }
    os_mutex_unlock(&pool->mutex);
    return witness ? witness->fence : VK_NULL_HANDLE;
}

void witness_return(WitnessPool *pool)
{
    os_mutex_lock(&pool->mutex);
    pool->witnesses[pool->last].position = 0;
    os_mutex_unlock(&pool->mutex);
}

VkResult witness_query(WitnessPool *pool, const ChainDevice *device, uint64_t serial,
                       WitnessPlace place, uint64_t timeout)
{
    Witness *witness = NULL;
    os_mutex_lock(&pool->mutex);
    for (uint32_t i = 0; i < pool->count && !witness; i++) {
        if (pool->witnesses[i].position == position_of(serial, place)) {
            witness = &pool->witnesses[i];
            witness->readers++;
        }
    }
    os_mutex_unlock(&pool->mutex);
    if (!witness)
        return WITNESS_ABSENT;

    VkResult result = device->next.GetFenceStatus(device->handle, witness->fence);
    if (result == VK_NOT_READY && timeout > 0)
        result = device->next.WaitForFences(device->handle, 1, &witness->fence, VK_TRUE, timeout);
    os_mutex_lock(&pool->mutex);
    witness->readers--;
    os_mutex_unlock(&pool->mutex);
    return result == VK_NOT_READY ? VK_TIMEOUT : result;
}
