#include "state/semaphore.h"

#include <stdlib.h>

static void free_semaphore(void *record, void *unused)
{
    (void)unused;
    Semaphore *semaphore = record;
    if (semaphore)
        timeline_release(semaphore->timeline);
    if (semaphore && LOAD(semaphore->name))
        debug_name_set(&semaphore->name, NULL);
    free(semaphore);
}

/* Others can import a Windows name before any handle is exported. */
static bool is_named(const VkSemaphoreCreateInfo *info)
{
#ifdef _WIN32
    const VkExportSemaphoreWin32HandleInfoKHR *export =
        chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR);
    return export && export->name;
#else
    (void)info;
    return false;
#endif
}

void semaphore_created(Device *device, VkSemaphore handle, const VkSemaphoreCreateInfo *info)
{
    const VkSemaphoreTypeCreateInfo *type =
        chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    bool is_timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    const VkExportSemaphoreCreateInfo *export =
        chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO);
    if (export && export->handleTypes)
        STORE(device->shares_semaphores, true);
    Semaphore *semaphore = calloc(1, sizeof *semaphore);
    if (!semaphore)
        return;
    semaphore->entry.handle = HANDLE_BITS(handle);
    if (is_timeline)
        semaphore->timeline = timeline_create(HANDLE_BITS(handle), type->initialValue);
    if (semaphore->timeline)
        semaphore->timeline->shared = is_named(info);
    else
        semaphore->binary.shared[0] = is_named(info);

    os_mutex_lock(&device->mutex);
    if ((is_timeline && !semaphore->timeline) ||
        !handle_map_add(&device->semaphores, &semaphore->entry))
        free_semaphore(semaphore, NULL);
    os_mutex_unlock(&device->mutex);
}

void semaphore_destroyed(Device *device, VkSemaphore handle)
{
    os_mutex_lock(&device->mutex);
    free_semaphore(handle_map_remove(&device->semaphores, HANDLE_BITS(handle)), NULL);
    os_mutex_unlock(&device->mutex);
}

void semaphores_free(Device *device)
{
    handle_map_visit(&device->semaphores, free_semaphore, NULL);
    handle_map_free(&device->semaphores);
}

DebugName *semaphore_name(Device *device, VkSemaphore handle)
{
    os_mutex_lock(&device->mutex);
    Semaphore *semaphore = semaphore_find(device, handle);
    DebugName *name = semaphore ? semaphore_own_name(semaphore) : NULL;
    os_mutex_unlock(&device->mutex);
    return name;
}
