/* Semaphores, as evidence of what the host knows. The layer checks none of their rules. One that
 * could not be recorded puts its signals out of sight. Thread-safe, except where it says. */
#pragma once

#include "state/batch.h"
#include "state/timeline.h"

/* A binary semaphore has a permanent and perhaps a temporary payload, as a fence does. */
typedef struct BinaryPayloads {
    Proof signals[2]; /* what a wait would prove: permanent, temporary */
    bool shared[2];
    bool has_temporary;
} BinaryPayloads;

typedef struct Semaphore {
    HandleEntry entry;
    Timeline *timeline; /* NULL for a binary one */
    BinaryPayloads binary;

    /* The last queue call that changed `binary`, and what to go back to if it fails. */
    Operation changed_by;
    BinaryPayloads before;
} Semaphore;

void semaphore_created(Device *device, VkSemaphore handle, const VkSemaphoreCreateInfo *info);
/* Before the driver's destroy, after which it may hand the same handle to another thread. */
void semaphore_destroyed(Device *device, VkSemaphore handle);
/* For the end of the device. */
void semaphores_free(Device *device);

/* NULL unless it is a timeline, since reports mention no others. */
DebugName *semaphore_name(Device *device, VkSemaphore handle);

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
