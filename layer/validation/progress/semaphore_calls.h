/* The calls that use semaphores, as evidence of what the host knows. A semaphore that could not be
 * recorded puts its signals out of sight. Thread-safe, except where it says. */
#pragma once

#include "state/batch.h"
#include "state/semaphore.h"

/* `by_copy`: as a sync fd. */
void semaphore_exported(Device *device, VkSemaphore handle, bool by_copy);
void semaphore_imported(Device *device, VkSemaphore handle, bool by_copy, bool temporary);

/* Before and after the driver's call, since another thread's wait can return in between. */
void semaphore_begin_host_signal(Device *device, VkSemaphore handle, uint64_t value);
void semaphore_end_host_signal(Device *device, VkSemaphore handle, uint64_t value, bool succeeded);

/* A wait or a counter read gave the host `knowledge` that each timeline has reached its value. */
void semaphores_reached(Device *device, const SemaphoreList *list, Knowledge knowledge);

/* A queue call is recorded before the driver has it too. Returns the operation of the last batch,
 * which is also that of the call's fence. There is at least one batch. */
Operation semaphores_submit(Queue *queue, Command command, uint32_t count, const void *batches);
/* The call that came after `serial` has failed, which leaves its semaphores as they were. */
COLD void semaphores_undo_submit(Queue *queue, uint64_t serial, Command command, uint32_t count,
                                 const void *batches);

/* For acquires and presents. The caller holds the device's mutex. */
void semaphore_acquired(Device *device, VkSemaphore handle, const Proof *proof);
void semaphores_wait(Device *device, Operation present, const SemaphoreList *waits);
void semaphores_undo(Device *device, Operation call, const SemaphoreList *list);
