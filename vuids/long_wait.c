#include "vuids/long_wait.h"

#include "os/clock.h"
#include "progress/graph.h"
#include "progress/progress.h"
#include "progress/semaphore_calls.h"
#include "progress/swapchain.h"
#include "text/launcher_format.h"
#include "vuids/wait_cause.h"

#include <inttypes.h>

/* Other threads can close a circle at any time, so a wait is looked at again whenever its time has
 * doubled, up to this. */
static const uint64_t last_look_ns = UINT64_C(3600) * 1000000000;

enum {
    MAX_NOTED_SUBJECTS = 8,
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

/* It is empty if the layer has no record of it, or another thread has destroyed the fence. */
static Subject subject_at(const LongWait *watched, uint32_t index)
{
    const Wait *wait = watched->wait;
    Subject subject = {.index = index, .swapchain = wait->swapchain, .value = wait->present_id};
    if (wait->fences)
        subject.fence = fence_table_find(&wait->call->device->fences, wait->fences[index]);
    if (wait->semaphores) {
        subject.timeline = watched->timelines[index];
        subject.value = semaphore_list_value(wait->semaphores, index);
    }
    return subject;
}

/* NULL for an empty subject. */
static VainWaits *waits_at(LongWait *watched, uint32_t index)
{
    const Subject subject = subject_at(watched, index);
    if (watched->wait->fences)
        return subject.fence ? &subject.fence->waits : NULL;
    return watched->timelines[index] ? &watched->timelines[index]->waits : NULL;
}

void long_wait_begin(LongWait *watched, const Wait *wait)
{
    *watched = (LongWait){.wait = wait, .count = wait->fences ? wait->fence_count : 1};
    if (wait->semaphores)
        watched->count = (uint32_t)smaller(wait->semaphores->count, MOST_WATCHED_TIMELINES);
    uint64_t earlier = UINT64_MAX;
    for (uint32_t i = 0; i < watched->count; i++) {
        if (wait->semaphores)
            watched->timelines[i] = semaphore_hold_timeline(
                wait->call->device, semaphore_list_handle(wait->semaphores, i));
        else if (wait->swapchain)
            watched->timelines[i] = swapchain_hold_present_ids(wait->call->device, wait->swapchain);
        const Subject subject = subject_at(watched, i);
        VainWaits *waits = waits_at(watched, i);
        if (!waits)
            continue;
        vain_waits_follow(waits,
                          subject.fence ? LOAD(subject.fence->sync.history.count) : subject.value);
        /* So that every subject has been waited for at least as long as a report says. */
        earlier = smaller(earlier, LOAD(waits->nanoseconds));
    }
    watched->earlier = earlier == UINT64_MAX ? 0 : earlier;
}

static void release_timelines(const LongWait *watched)
{
    for (uint32_t i = 0; !watched->wait->fences && i < watched->count; i++)
        semaphore_release_timeline(watched->wait->call->device, watched->timelines[i]);
}

/* Whether a subject has yet to be marked with one of `kinds`. */
static bool is_untold(LongWait *watched, uint8_t kinds)
{
    for (uint32_t i = 0; i < watched->count && !(watched->told & kinds); i++) {
        const VainWaits *waits = waits_at(watched, i);
        if (waits && !(LOAD(waits->reported) & kinds))
            return true;
    }
    return false;
}

/* Marks every subject, and returns whether any had not been marked. */
static bool is_first_time(LongWait *watched, uint8_t kind)
{
    bool first = false;
    watched->told |= kind;
    for (uint32_t i = 0; i < watched->count; i++) {
        VainWaits *waits = waits_at(watched, i);
        first |= waits && !(atomic_fetch_or(&waits->reported, kind) & kind);
    }
    return first;
}

/* Only the driver can say which of several fences a wait for all still lacks. */
static bool may_hold_up(LongWait *watched, const Subject *subject, Awaited what, Stuck stuck)
{
    const Wait *wait = watched->wait;
    if (!waits_at(watched, subject->index))
        return false;
    if (!wait->needs_all || watched->count == 1 || stuck == STUCK_FOR_EVER)
        return true;
    return subject->fence ? progress_status_is(wait->call->device, subject->fence, VK_NOT_READY)
                          : stuck != STUCK_NOWHERE || what.serial != 0;
}

static Stuck judge(Examination *examination, const Subject *subject, Awaited what)
{
    return subject->fence && sync_cannot_signal(&subject->fence->sync)
               ? STUCK_FOR_EVER
               : examination_judge(examination, what);
}

static void begin_examination(const LongWait *watched, Examination *examination)
{
    Device *device = watched->wait->call->device;
    for (uint32_t i = 0; watched->wait->semaphores && i < watched->count; i++) {
        const Subject subject = subject_at(watched, i);
        if (subject.timeline)
            (void)subject_awaited(device, &subject);
    }
    examination_begin(examination, device);
}

/* A wait for all is as stuck as its worst subject, and a wait for any as its best. Returns the
 * index of that subject, or the count. With `hopeless_only`, the driver is not asked. */
static uint32_t find_cause(LongWait *watched, Examination *examination, bool hopeless_only)
{
    const Wait *wait = watched->wait;
    const bool knows_all = !wait->semaphores || wait->semaphores->count == watched->count;
    uint32_t found = watched->count;
    Stuck found_stuck = STUCK_NOWHERE;
    for (uint32_t i = 0; i < watched->count; i++) {
        const Subject subject = subject_at(watched, i);
        const Awaited what = subject_awaited(wait->call->device, &subject);
        const Stuck stuck = judge(examination, &subject, what);
        if (hopeless_only && !wait->needs_all && (stuck != STUCK_FOR_EVER || !knows_all))
            return watched->count;
        const bool is_better = wait->needs_all ? stuck < found_stuck : stuck > found_stuck;
        if ((found == watched->count || is_better) && (!hopeless_only || stuck == STUCK_FOR_EVER) &&
            may_hold_up(watched, &subject, what, stuck)) {
            found = i;
            found_stuck = stuck;
        }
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

static const char *hang_rule(ChainEnd end)
{
    return end == END_DEADLOCK ? "WARNING-Fencewatch-deadlock"
                               : "WARNING-Fencewatch-wait-never-ends";
}

static void advise_on_subject(const LongWait *watched, Examination *examination, uint32_t index,
                              bool is_hang, const char *verb, uint64_t waited)
{
    const Subject subject = subject_at(watched, index);
    ReportObject object;
    const Call about = subject_call(watched->wait->call, &subject, &object);
    Text own;
    Text text;
    text_init(&own);
    text_init(&text);
    subject_explain(&own, about.device, &subject);
    add_duration(&text, waited);
    text_add(&text, ".%s%s", own.length > 0 ? " " : "", own.data);
    const ChainEnd end =
        examination_explain(examination, subject_awaited(about.device, &subject), &text);
    object_advice(&about, is_hang ? hang_rule(end) : "INFO-Fencewatch-wait-stalled",
                  "has been %s for %s", verb, text.data);
    text_free(&text);
    text_free(&own);
}

/* `kind` is REPORTED_HANG or REPORTED_STALL. Either ends the need for the notice. */
static void check(LongWait *watched, uint8_t kind, const char *verb, uint64_t waited)
{
    if (!is_untold(watched, kind | REPORTED_HANG) || LOAD(watched->wait->call->device->lost))
        return;
    const bool is_hang = kind == REPORTED_HANG;
    Examination examination;
    begin_examination(watched, &examination);
    const uint32_t index = find_cause(watched, &examination, is_hang);
    if ((index < watched->count || !is_hang) && is_first_time(watched, kind) &&
        index < watched->count)
        advise_on_subject(watched, &examination, index, is_hang, verb, waited);
    examination_end(&examination);
}

/* The launcher follows the chain by itself, and later, unless it has no graph of this device. There
 * is a `preface` only for a call that is about to return in vain. */
static void notify_launcher(LongWait *watched, const char *preface)
{
    Device *device = watched->wait->call->device;
    Examination examination;
    begin_examination(watched, &examination);
    graph_publish(device);
    watched->launcher_notified = true;
    for (uint32_t i = 0, noted = 0; i < watched->count && noted < MAX_NOTED_SUBJECTS; i++) {
        const Subject subject = subject_at(watched, i);
        Awaited what = subject_awaited(device, &subject);
        if (!may_hold_up(watched, &subject, what, judge(&examination, &subject, what)))
            continue;
        ReportObject object;
        const Call about = subject_call(watched->wait->call, &subject, &object);
        Text text;
        text_init(&text);
        text_add(&text, "%s", preface);
        subject_explain(&text, device, &subject);
        if (!device->launcher.device)
            examination_explain(&examination, what, &text);
        what.flags |= preface[0] ? AWAITED_BETWEEN_CALLS : 0;
        note_waiting(&about, &text, what);
        text_free(&text);
        noted++;
    }
    examination_end(&examination);
}

uint64_t long_wait_continue(LongWait *watched, uint64_t elapsed)
{
    Limits limits = limits_of(device_instance(watched->wait->call->device));
    if (limits.stall != UINT64_MAX)
        limits.stall -= smaller(limits.stall, watched->earlier);
    if (elapsed >= limits.launcher)
        notify_launcher(watched, "");
    if (elapsed >= limits.hang)
        check(watched, REPORTED_HANG, "waited", elapsed);
    if (elapsed >= limits.stall)
        check(watched, REPORTED_STALL, "waited", watched->earlier + elapsed);
    const uint64_t next = next_limit(limits, elapsed);
    const bool may_hang_later =
        elapsed >= limits.hang && elapsed < last_look_ns && is_untold(watched, REPORTED_HANG);
    return may_hang_later ? smaller(next, 2 * elapsed) : next;
}

/* The program may well wait again, so the time is kept, and the launcher's note stands. */
static void add_time_in_vain(LongWait *watched, uint64_t elapsed, uint64_t polled_at)
{
    const Limits limits = limits_of(device_instance(watched->wait->call->device));
    const uint64_t waited =
        elapsed < UINT64_MAX / 2 - watched->earlier ? watched->earlier + elapsed : 0;
    for (uint32_t i = 0; i < watched->count; i++) {
        VainWaits *waits = waits_at(watched, i);
        if (waits) {
            raise_to(&waits->nanoseconds, waited);
            STORE(waits->polled_at, polled_at);
        }
    }
    if (waited >= limits.stall)
        check(watched, REPORTED_STALL, polled_at ? "polled" : "waited", waited);
    if (waited < limits.launcher || watched->wait->swapchain ||
        (!is_first_time(watched, REPORTED_TO_LAUNCHER) && !watched->launcher_notified))
        return;
    for (uint32_t i = 0; i < watched->count; i++) {
        const Subject subject = subject_at(watched, i);
        if (subject.timeline)
            STORE(subject.timeline->vainly_awaited, subject.value);
    }
    notify_launcher(
        watched, polled_at
                     ? "The thread has been polling it, and has not found it signaled. "
                     : "The thread's last wait for it timed out, and none has succeeded since. ");
}

/* The time between two readings of the clock counts if every subject was polled in both. */
static void add_time_of_polls(LongWait *watched)
{
    if (watched->wait->call->device->first_wait_slice == UINT64_MAX)
        return;
    const uint64_t now = os_nanoseconds();
    uint64_t since = 0;
    for (uint32_t i = 0; i < watched->count; i++) {
        const VainWaits *waits = waits_at(watched, i);
        if (waits)
            since = larger(since, LOAD(waits->polled_at) ? LOAD(waits->polled_at) : now);
    }
    add_time_in_vain(watched, now - smaller(now, since ? since : now), now);
}

static void count_poll(LongWait *watched)
{
    bool is_due = false;
    for (uint32_t i = 0; i < watched->count; i++) {
        VainWaits *waits = waits_at(watched, i);
        is_due |= waits && vain_waits_count_poll(waits, LOAD(waits->occasion));
    }
    if (is_due)
        add_time_of_polls(watched);
}

void long_wait_polled(const Wait *wait)
{
    LongWait watched;
    long_wait_begin(&watched, wait);
    add_time_of_polls(&watched);
    release_timelines(&watched);
}

void long_wait_end(LongWait *watched, uint64_t elapsed, VkResult result)
{
    Device *device = watched->wait->call->device;
    if (result == VK_TIMEOUT && elapsed == 0)
        count_poll(watched);
    else if (result == VK_TIMEOUT)
        add_time_in_vain(watched, elapsed, 0);
    if (watched->launcher_notified && (result != VK_TIMEOUT || watched->wait->swapchain))
        launcher_log_wait_ended(reporter_launcher(device_instance(device)->reporter));
    for (uint32_t i = 0; result != VK_TIMEOUT && i < watched->count; i++) {
        Fence *fence = subject_at(watched, i).fence;
        if (fence)
            long_wait_forget(device, fence);
    }
    release_timelines(watched);
}

void long_wait_forget_noted(Device *device, Fence *fence)
{
    if (atomic_exchange(&fence->waits.reported, 0) & REPORTED_TO_LAUNCHER)
        long_wait_withdraw(device, LOAD(fence->handle));
    vain_waits_restart(&fence->waits);
}

void long_wait_withdraw(const Device *device, uint64_t handle)
{
    launcher_log_polls_ended(reporter_launcher(device_instance(device)->reporter), handle);
}

void check_endless_call(const Call *call, Awaited what)
{
    if (!device_instance(call->device)->settings->hang_warning_ms || LOAD(call->device->lost) ||
        !graph_may_hold_up(call->device, what))
        return;
    Examination examination;
    examination_begin(&examination, call->device);
    if (examination_judge(&examination, what) == STUCK_FOR_EVER) {
        Text text;
        text_init(&text);
        const ChainEnd end = examination_explain(&examination, what, &text);
        advise(call, hang_rule(end), "the call is about to wait for work that cannot finish.%s",
               text.data);
        text_free(&text);
    }
    examination_end(&examination);
}
