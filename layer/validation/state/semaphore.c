#include "state/semaphore.h"

#include <stdlib.h>

enum {
    /* So many destroyed records are left alone, so that a report on a dead handle can still show
     * its history. */
    RESTING_RECORDS = 16
};

Semaphore *semaphore_lock_and_find(Device *device, VkSemaphore handle)
{
    os_mutex_lock(&device->mutex);
    Semaphore *semaphore = semaphore_find(device, handle);
    os_mutex_unlock(&device->mutex);
    return semaphore;
}

Semaphore *semaphore_find_destroyed(Device *device, VkSemaphore handle)
{
    Semaphore *found = NULL;
    os_mutex_lock(&device->mutex);
    for (Semaphore *unused = device->unused_semaphores.oldest; unused; unused = unused->next_unused)
        found = unused->entry.handle == HANDLE_BITS(handle) ? unused : found;
    os_mutex_unlock(&device->mutex);
    return found;
}

/* NULL when out of memory. */
static Semaphore *take_record(Device *device)
{
    UnusedSemaphores *unused = &device->unused_semaphores;
    os_mutex_lock(&device->mutex);
    Semaphore *semaphore = unused->count > RESTING_RECORDS ? unused->oldest : NULL;
    if (semaphore) {
        unused->oldest = semaphore->next_unused;
        unused->count--;
    }
    os_mutex_unlock(&device->mutex);
    if (semaphore)
        return semaphore;
    const size_t site_count = device_instance(device)->settings->backtraces ? HISTORY_SIZE : 0;
    semaphore = calloc(1, sizeof *semaphore + site_count * sizeof *semaphore->sync.history.sites);
    if (semaphore && site_count)
        semaphore->sync.history.sites = (void *)(semaphore + 1);
    return semaphore;
}

/* It is in no map. */
static void retire(Device *device, Semaphore *semaphore)
{
    UnusedSemaphores *unused = &device->unused_semaphores;
    sync_destroyed(&semaphore->sync, COMMAND_DESTROY_SEMAPHORE);
    os_mutex_lock(&device->mutex);
    timeline_release(semaphore->timeline);
    semaphore->timeline = NULL;
    semaphore->next_unused = NULL;
    *(unused->count++ ? &unused->newest->next_unused : &unused->oldest) = semaphore;
    unused->newest = semaphore;
    os_mutex_unlock(&device->mutex);
}

static bool add(Device *device, Semaphore *semaphore, uint64_t handle, const Creation *creation,
                uint64_t value)
{
    const bool is_timeline = creation->kind == KIND_TIMELINE;
    Timeline *timeline = is_timeline ? timeline_create(handle, value) : NULL;
    if (timeline)
        timeline->shared = creation->name != NULL;
    os_mutex_lock(&device->mutex);
    semaphore->entry.handle = handle;
    semaphore->timeline = timeline;
    semaphore->uses = (SemaphoreUses){.source = SOURCE_NEVER_SIGNALED};
    semaphore->is_external = (creation->export_types & TYPES_BY_REFERENCE) != 0;
    semaphore->changed_by = OPERATION_NONE;
    const bool is_added =
        (timeline || !is_timeline) && handle_map_add(&device->semaphores, &semaphore->entry);
    os_mutex_unlock(&device->mutex);
    return is_added;
}

void semaphore_created(Device *device, VkSemaphore handle, const Creation *creation, uint64_t value)
{
    if (creation->export_types)
        STORE(device->shares_semaphores, true);
    Semaphore *semaphore = take_record(device);
    if (!semaphore) {
        STORE(device->has_untracked_semaphores, true);
        return;
    }
    if (LOAD(semaphore->name))
        debug_name_set(&semaphore->name, NULL);
    sync_created(device, &semaphore->sync, HANDLE_BITS(handle), creation);
    if (add(device, semaphore, HANDLE_BITS(handle), creation, value))
        return;
    STORE(device->has_untracked_semaphores, true);
    retire(device, semaphore);
}

void semaphore_destroyed(Device *device, VkSemaphore handle)
{
    os_mutex_lock(&device->mutex);
    Semaphore *semaphore = handle_map_remove(&device->semaphores, HANDLE_BITS(handle));
    os_mutex_unlock(&device->mutex);
    if (semaphore)
        retire(device, semaphore);
}

void semaphore_set_name(Device *device, VkSemaphore handle, const char *name)
{
    os_mutex_lock(&device->mutex);
    Semaphore *semaphore = semaphore_find(device, handle);
    if (semaphore)
        debug_name_set(&semaphore->name, name);
    if (semaphore && semaphore->timeline)
        debug_name_set(&semaphore->timeline->name, name);
    os_mutex_unlock(&device->mutex);
}

static void retire_record(void *record, void *device)
{
    retire(device, record);
}

void semaphores_free(Device *device)
{
    handle_map_visit(&device->semaphores, retire_record, device);
    handle_map_free(&device->semaphores);
    for (Semaphore *unused = device->unused_semaphores.oldest, *next; unused; unused = next) {
        next = unused->next_unused;
        free(LOAD(unused->name));
        free(unused);
    }
}
