#include "vuids/long_wait.h"

#include "progress/progress.h"
#include "vuids/wait_cause.h"

#include <inttypes.h>

enum {
    /* The launcher hears of a wait early, since it cannot ask when it ends a run. */
    LAUNCHER_NOTE_MS = 200,
    MAX_NOTED_FENCES = 8,
};

typedef struct Limits {
    uint64_t launcher, hang, stall; /* UINT64_MAX is never */
} Limits;

static uint64_t limit(uint32_t milliseconds)
{
    return milliseconds ? milliseconds * UINT64_C(1000000) : UINT64_MAX;
}

/* With both settings off, no wait is sliced, even for the launcher. */
static Limits limits_of(const Instance *instance)
{
    const uint32_t hang = instance->settings->hang_warning_ms;
    const uint32_t stall = instance->settings->stall_notice_ms;
    const bool has_launcher = (hang || stall) && reporter_launcher(instance->reporter);
    return (Limits){limit(has_launcher ? LAUNCHER_NOTE_MS : 0), limit(hang), limit(stall)};
}

static uint64_t next_limit(Limits limits, uint64_t elapsed)
{
    const uint64_t all[] = {limits.launcher, limits.hang, limits.stall};
    uint64_t next = UINT64_MAX;
    for (size_t i = 0; i < COUNT_OF(all); i++) {
        if (all[i] > elapsed && all[i] < next)
            next = all[i];
    }
    return next;
}

uint64_t long_wait_first_slice(const Instance *instance)
{
    return next_limit(limits_of(instance), 0);
}

/* NULL if the layer has no record of it, or another thread has destroyed it. */
static Fence *fence_at(const LongWait *wait, uint32_t index)
{
    return fence_table_find(&wait->call->device->fences, wait->fences[index]);
}

/* Whether the fence is one that keeps the wait from ending. Only the driver can say which of
 * several those are. */
static bool holds_up(const LongWait *wait, Fence *fence)
{
    return fence && (!wait->needs_all || wait->count == 1 ||
                     progress_status_is(wait->call->device, fence, VK_NOT_READY));
}

void long_wait_begin(LongWait *wait)
{
    wait->earlier = UINT64_MAX;
    for (uint32_t i = 0; i < wait->count; i++) {
        Fence *fence = fence_at(wait, i);
        if (!fence)
            continue;
        TimedOutWaits *waits = &fence->waits;
        if (LOAD(waits->history_count) != LOAD(fence->history.count)) {
            STORE(waits->history_count, LOAD(fence->history.count));
            STORE(waits->nanoseconds, 0);
            atomic_fetch_and(&waits->reported, REPORTED_TO_LAUNCHER);
        }
        /* So that every fence of the call has been waited for at least as long as a report says. */
        if (LOAD(waits->nanoseconds) < wait->earlier)
            wait->earlier = LOAD(waits->nanoseconds);
    }
    if (wait->earlier == UINT64_MAX)
        wait->earlier = 0;
}

/* Marks every fence, and returns whether any had not been marked. */
static bool is_first_time(const LongWait *wait, uint8_t kind)
{
    bool first = false;
    for (uint32_t i = 0; i < wait->count; i++) {
        Fence *fence = fence_at(wait, i);
        first |= fence && !(atomic_fetch_or(&fence->waits.reported, kind) & kind);
    }
    return first;
}

/* The index of a fence that nothing can signal and that the wait cannot do without, or `count`. */
static uint32_t find_endless(const LongWait *wait)
{
    uint32_t found = wait->count;
    for (uint32_t i = wait->count; i-- > 0;) {
        Fence *fence = fence_at(wait, i);
        if (fence && fence_cannot_signal(fence))
            found = i;
        else if (!wait->needs_all)
            return wait->count;
    }
    return found;
}

static void add_duration(Text *text, uint64_t nanoseconds)
{
    uint64_t milliseconds = nanoseconds / 1000000;
    if (milliseconds < 1000)
        text_add(text, "%" PRIu64 " ms", milliseconds);
    else
        text_add(text, "%" PRIu64 ".%" PRIu64 " s", milliseconds / 1000, milliseconds % 1000 / 100);
}

static void advise_on_fence(const LongWait *wait, const char *id, uint32_t index, uint64_t waited)
{
    Fence *fence = fence_at(wait, index);
    if (!fence)
        return;
    const Call about = call_about(wait->call, fence, index);
    Text text;
    text_init(&text);
    add_duration(&text, waited);
    text_add(&text, ". ");
    wait_explain(&text, about.device, fence);
    fence_advice(&about, id, "has been waited for %s", text.data);
    text_free(&text);
}

static void check_hang(const LongWait *wait, uint64_t elapsed)
{
    uint32_t index = find_endless(wait);
    if (index < wait->count && is_first_time(wait, REPORTED_HANG))
        advise_on_fence(wait, "WARNING-Fencewatch-wait-never-ends", index, elapsed);
}

static void check_stall(const LongWait *wait, uint64_t waited)
{
    if (find_endless(wait) < wait->count || !is_first_time(wait, REPORTED_STALL))
        return;
    for (uint32_t i = 0; i < wait->count; i++) {
        Fence *fence = fence_at(wait, i);
        if (holds_up(wait, fence) && !fence_cannot_signal(fence)) {
            advise_on_fence(wait, "INFO-Fencewatch-wait-stalled", i, waited);
            return;
        }
    }
}

static void notify_launcher(LongWait *wait, const char *preface)
{
    wait->launcher_notified = true;
    for (uint32_t i = 0, noted = 0; i < wait->count && noted < MAX_NOTED_FENCES; i++) {
        Fence *fence = fence_at(wait, i);
        if (!holds_up(wait, fence))
            continue;
        const Call about = call_about(wait->call, fence, i);
        Text text;
        text_init(&text);
        text_add(&text, "%s", preface);
        wait_explain(&text, about.device, fence);
        note_waiting(&about, &text);
        text_free(&text);
        noted++;
    }
}

uint64_t long_wait_continue(LongWait *wait, uint64_t elapsed)
{
    Limits limits = limits_of(device_instance(wait->call->device));
    if (limits.stall != UINT64_MAX)
        limits.stall -= limits.stall < wait->earlier ? limits.stall : wait->earlier;
    if (elapsed >= limits.launcher)
        notify_launcher(wait, "");
    if (elapsed >= limits.hang)
        check_hang(wait, elapsed);
    if (elapsed >= limits.stall)
        check_stall(wait, wait->earlier + elapsed);
    return next_limit(limits, elapsed);
}

/* The program may well wait again, so the time is kept, and the launcher's note stands. */
static void timed_out(LongWait *wait, uint64_t elapsed)
{
    const Limits limits = limits_of(device_instance(wait->call->device));
    const uint64_t waited = elapsed < UINT64_MAX / 2 - wait->earlier ? wait->earlier + elapsed : 0;
    for (uint32_t i = 0; i < wait->count; i++) {
        Fence *fence = fence_at(wait, i);
        if (fence)
            raise_to(&fence->waits.nanoseconds, waited);
    }
    if (waited >= limits.stall)
        check_stall(wait, waited);
    if (waited >= limits.launcher &&
        (is_first_time(wait, REPORTED_TO_LAUNCHER) || wait->launcher_notified))
        notify_launcher(wait,
                        "The thread's last wait for it timed out, and none has succeeded since. ");
}

void long_wait_end(LongWait *wait, uint64_t elapsed, VkResult result)
{
    if (result == VK_TIMEOUT) {
        timed_out(wait, elapsed);
        return;
    }
    if (wait->launcher_notified)
        launcher_log_wait_ended(reporter_launcher(device_instance(wait->call->device)->reporter));
    for (uint32_t i = 0; i < wait->count; i++) {
        Fence *fence = fence_at(wait, i);
        if (fence)
            long_wait_forget(wait->call->device, fence);
    }
}

void long_wait_forget(Device *device, Fence *fence)
{
    STORE(fence->waits.nanoseconds, 0);
    if (atomic_exchange(&fence->waits.reported, 0) & REPORTED_TO_LAUNCHER)
        launcher_log_wait_ended(reporter_launcher(device_instance(device)->reporter));
}
