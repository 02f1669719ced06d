#include "progress/semaphore_calls.h"

#include "progress/holdings.h"
#include "progress/knowledge.h"

static void note_identity(Device *device, Semaphore *semaphore, bool is_temporary,
                          uint64_t identity)
{
    Timeline *timeline = semaphore->timeline;
    if (!device->launcher.device)
        return;
    if (timeline) {
        timeline->identity = timeline->identity ? timeline->identity : identity;
        holdings_add(device, (Holding){.kind = HOLDING_TIMELINE, .timeline = timeline});
    } else {
        holdings_add(device, (Holding){.kind = HOLDING_SEMAPHORE,
                                       .is_temporary = is_temporary,
                                       .handle = semaphore->entry.handle,
                                       .identity = identity});
    }
}

void semaphore_named(Device *device, VkSemaphore handle, uint64_t identity)
{
    os_mutex_lock(&device->mutex);
    Semaphore *semaphore = semaphore_find(device, handle);
    if (semaphore)
        note_identity(device, semaphore, false, identity);
    os_mutex_unlock(&device->mutex);
}

/* The pending signal leaves with the sync fd, as a fence's does. */
static void give_signal_away(Device *device, Semaphore *semaphore, bool is_temporary,
                             uint64_t identity)
{
    SemaphoreUses *uses = &semaphore->uses;
    Proof *signal = &uses->signals[is_temporary];
    knowledge_learn(device, signal, KNOWLEDGE_OUT_OF_SIGHT);
    if (identity)
        holdings_add(device, (Holding){.kind = HOLDING_EXPORTED_SYNC_FD,
                                       .identity = identity,
                                       .operation = signal->operation});
    *signal = (Proof){0};
    uses->source = SOURCE_TAKEN_BY_EXPORT;
    uses->last_signal = OPERATION_NONE;
}

void semaphore_exported(Device *device, Semaphore *semaphore, Event export, int64_t value,
                        uint64_t identity)
{
    const bool is_temporary = LOAD(semaphore->sync.has_temporary);
    sync_exported(device, &semaphore->sync, semaphore->entry.handle, export, value);
    os_mutex_lock(&device->mutex);
    if (export.types & TYPES_BY_COPY && !semaphore->timeline) {
        give_signal_away(device, semaphore, is_temporary, identity);
    } else {
        if (semaphore->timeline)
            timeline_share(device, semaphore->timeline);
        for (int index = 0; index <= is_temporary; index++)
            knowledge_learn(device, &semaphore->uses.signals[index], KNOWLEDGE_OUT_OF_SIGHT);
        note_identity(device, semaphore, is_temporary, identity);
    }
    os_mutex_unlock(&device->mutex);
}

/* Earlier waits keep the old payload, and the new one's value is anybody's guess. With no memory
 * for it, the old one stands for both. */
static void replace_timeline(Device *device, Semaphore *semaphore)
{
    Timeline *old = semaphore->timeline;
    Timeline *fresh = timeline_create(old->handle, 0);
    if (fresh) {
        STORE(fresh->name, atomic_exchange(&old->name, NULL));
        semaphore->timeline = fresh;
        timeline_release(old);
    }
    timeline_share(device, semaphore->timeline);
}

static void start_payload(SemaphoreUses *uses, bool is_temporary, const Proof *signal)
{
    uses->signals[is_temporary] = *signal;
    uses->last_wait = uses->last_signal = OPERATION_NONE;
}

void semaphore_imported(Device *device, Semaphore *semaphore, Event import, Source *source,
                        uint64_t identity)
{
    const bool is_temporary = (import.flags & EVENT_TEMPORARY) != 0;
    if (import.types != TYPE_SYNC_FD)
        STORE(device->shares_semaphores, true);
    sync_imported(&semaphore->sync, import, source);
    os_mutex_lock(&device->mutex);
    SemaphoreUses *uses = &semaphore->uses;
    start_payload(uses, is_temporary, &(Proof){0});
    uses->sync_fd = (int32_t)import.detail;
    uses->source = uses->sync_fd == -1 ? SOURCE_WORK : SOURCE_SYNC_FD;
    semaphore->is_external = true;
    if (semaphore->timeline)
        replace_timeline(device, semaphore);
    note_identity(device, semaphore, is_temporary, identity);
    os_mutex_unlock(&device->mutex);
}

void semaphore_acquired(Device *device, VkSemaphore handle, Command command, const Proof *proof)
{
    os_mutex_lock(&device->mutex);
    Semaphore *semaphore = semaphore_find(device, handle);
    const bool is_binary = semaphore && !semaphore->timeline;
    if (is_binary)
        start_payload(&semaphore->uses, true, proof);
    else
        knowledge_learn(device, proof, KNOWLEDGE_OUT_OF_SIGHT);
    os_mutex_unlock(&device->mutex);
    if (is_binary)
        sync_acquired(&semaphore->sync, command);
}

void semaphore_not_acquired(Device *device, VkSemaphore handle, Command command, VkResult result)
{
    os_mutex_lock(&device->mutex);
    Semaphore *semaphore = semaphore_find(device, handle);
    semaphore_note_failure(semaphore, SOURCE_FAILED_ACQUIRE);
    os_mutex_unlock(&device->mutex);
    if (semaphore)
        history_add_failure(&semaphore->sync.history, command, result);
}

SemaphoreUses semaphore_uses(Device *device, const Semaphore *semaphore)
{
    os_mutex_lock(&device->mutex);
    const SemaphoreUses uses = semaphore->uses;
    os_mutex_unlock(&device->mutex);
    return uses;
}

void semaphore_begin_host_signal(Device *device, VkSemaphore handle, uint64_t value)
{
    os_mutex_lock(&device->mutex);
    Timeline *timeline = semaphore_find_timeline(device, handle);
    if (timeline)
        timeline->host_signaling = value;
    os_mutex_unlock(&device->mutex);
}

void semaphore_end_host_signal(Device *device, VkSemaphore handle, uint64_t value, bool succeeded)
{
    os_mutex_lock(&device->mutex);
    Timeline *timeline = semaphore_find_timeline(device, handle);
    if (timeline && succeeded) {
        knowledge_set_timeline(device, timeline, value);
        timeline->host_signaled = value;
    }
    if (timeline && timeline->host_signaling == value)
        timeline->host_signaling = 0;
    os_mutex_unlock(&device->mutex);
}

/* Returns what semaphores_reached() does. */
static bool reach(Device *device, Timeline *timeline, uint64_t value, Knowledge knowledge)
{
    const bool is_over = LOAD(timeline->waits.reported) & REPORTED_TO_LAUNCHER &&
                         value >= LOAD(timeline->vainly_awaited);
    if (UNLIKELY(is_over))
        STORE(timeline->waits.reported, 0);
    /* A value that nobody has submitted is not what ended a wait for any. */
    if (knowledge != KNOWLEDGE_SEEN && timeline_find(timeline, value) == timeline->signals.count)
        return is_over;
    timeline_learn(device, timeline, value, knowledge);
    if (knowledge == KNOWLEDGE_SEEN && value > timeline->host_waited)
        timeline->host_waited = value;
    return is_over;
}

bool semaphores_reached(Device *device, const SemaphoreList *list, Knowledge knowledge)
{
    bool is_over = false;
    os_mutex_lock(&device->mutex);
    for (uint32_t i = 0; i < list->count; i++) {
        Timeline *timeline = semaphore_find_timeline(device, semaphore_list_handle(list, i));
        if (timeline)
            is_over |= reach(device, timeline, semaphore_list_value(list, i), knowledge);
    }
    os_mutex_unlock(&device->mutex);
    return is_over;
}

/* With no signal pending, a program that goes on submitting is only asking what it may free. */
static uint64_t polled_value(const Device *device, Timeline *timeline, uint64_t value)
{
    if (timeline->signals.count > 0)
        return timeline_signal_at(timeline, 0)->value;
    uint64_t submits = 0;
    for (uint32_t i = 0; i < device->queue_count; i++)
        submits += LOAD(device->queues[i].submits.submitted);
    const bool is_idle = submits == timeline->submits_at_poll;
    timeline->submits_at_poll = submits;
    if (!is_idle && LOAD(timeline->waits.polls))
        vain_waits_restart(&timeline->waits);
    return is_idle ? value + 1 : 0;
}

uint64_t semaphore_was_read(Device *device, VkSemaphore handle, uint64_t value, bool *is_over)
{
    os_mutex_lock(&device->mutex);
    Timeline *timeline = semaphore_find_timeline(device, handle);
    *is_over = timeline && reach(device, timeline, value, KNOWLEDGE_SEEN);
    const uint64_t next = timeline ? polled_value(device, timeline, value) : 0;
    const bool is_due = next && vain_waits_count_poll(&timeline->waits, next);
    os_mutex_unlock(&device->mutex);
    return is_due ? next : 0;
}

Timeline *semaphore_hold_timeline(Device *device, VkSemaphore handle)
{
    os_mutex_lock(&device->mutex);
    Timeline *timeline = semaphore_find_timeline(device, handle);
    if (timeline)
        timeline->references++;
    os_mutex_unlock(&device->mutex);
    return timeline;
}

void semaphore_release_timeline(Device *device, Timeline *timeline)
{
    os_mutex_lock(&device->mutex);
    timeline_release(timeline);
    os_mutex_unlock(&device->mutex);
}
