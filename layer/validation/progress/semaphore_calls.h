/* The host's own calls on semaphores, as evidence of what the host knows. Thread-safe. */
#pragma once

#include "state/batch.h"
#include "state/semaphore.h"

/* As sync_exported() and sync_imported(). `identity` is for the launcher, or 0. */
void semaphore_exported(Device *device, Semaphore *semaphore, Event export, int64_t value,
                        uint64_t identity);
/* For the launcher, of one that was created with a Windows name: peers need no export to share it.
 */
COLD void semaphore_named(Device *device, VkSemaphore handle, uint64_t identity);
void semaphore_imported(Device *device, Semaphore *semaphore, Event import, Source *source,
                        uint64_t identity);

/* `proof` is what a wait for it will prove. */
void semaphore_acquired(Device *device, VkSemaphore handle, Command command, const Proof *proof);
COLD void semaphore_not_acquired(Device *device, VkSemaphore handle, Command command,
                                 VkResult result);

/* A copy of `uses`. */
SemaphoreUses semaphore_uses(Device *device, const Semaphore *semaphore);

/* Before and after the driver's call, since another thread's wait can return in between. */
void semaphore_begin_host_signal(Device *device, VkSemaphore handle, uint64_t value);
void semaphore_end_host_signal(Device *device, VkSemaphore handle, uint64_t value, bool succeeded);

/* A wait or a counter read gave the host `knowledge` that each timeline has reached its value.
 * Returns whether that ends waits in vain of which the launcher was told. */
bool semaphores_reached(Device *device, const SemaphoreList *list, Knowledge knowledge);

/* A reference, or NULL if it is no timeline. */
Timeline *semaphore_hold_timeline(Device *device, VkSemaphore handle);
void semaphore_release_timeline(Device *device, Timeline *timeline);

/* A counter read gave `value`. Returns the next value, if it is time to see how long that has been
 * polled for; or else 0. `is_over` is the result of semaphores_reached(). */
uint64_t semaphore_was_read(Device *device, VkSemaphore handle, uint64_t value, bool *is_over);
