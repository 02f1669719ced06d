#include "emulation/signals/signals.h"

#include "emulation/payloads/lock.h"
#include "os/process.h"
#include "os/worker.h"

#include <stdlib.h>

enum {
    MAX_EXIT_DELAY_MS = 500
};

/* Signals that finish in order, and the thread that waits for the first. */
typedef struct Watcher {
    struct Watcher *next;
    Signals *signals;
    VkQueue queue;
    bool for_queue_waits;
    size_t users; /* signals that are prepared or queued; without any, the watcher is free */
    Signal *first, *last;
    Signal *unfinished; /* the first that has not been seen to finish */
    Signal *watched;    /* in use by the thread, which recycles it if it is retired meanwhile */
    OsWorker worker;
} Watcher;

static _Atomic(bool) exit_hooked;
static _Atomic(bool) exiting;
static _Atomic(unsigned) watching; /* how many threads have a `watched` signal */

/* A queue command has the driver's fence to itself until it returns. */
static bool is_held_back(const Signal *signal)
{
    return signal->in_call && signal->kind == SIGNAL_FROM_FENCE;
}

static bool has_work(const Watcher *watcher)
{
    return watcher->first && !is_held_back(watcher->first);
}

/* Work on a lost device counts as finished, so that no peer waits for it for ever. */
static bool has_finished(Signals *signals, const Signal *signal)
{
    if (is_held_back(signal))
        return false;
    VkResult status = signal_status(signals->pool.device, signal);
    if (status == VK_ERROR_DEVICE_LOST)
        signals->lost = true;
    return status == VK_SUCCESS || status == VK_ERROR_DEVICE_LOST;
}

static bool find_finished(Signals *signals)
{
    bool found = false;
    for (Watcher *watcher = signals->watchers; watcher; watcher = watcher->next) {
        for (; watcher->unfinished && has_finished(signals, watcher->unfinished); found = true)
            watcher->unfinished = watcher->unfinished->next;
    }
    return found;
}

static Watcher *watcher_with_oldest_finished(const Signals *signals)
{
    Watcher *oldest = NULL;
    for (Watcher *watcher = signals->watchers; watcher; watcher = watcher->next) {
        if (watcher->first != watcher->unfinished &&
            (!oldest || watcher->first->sequence < oldest->first->sequence))
            oldest = watcher;
    }
    return oldest;
}

static void leave_watcher(Signals *signals, Signal *signal)
{
    signal->watcher->users--;
    if (signal->kind == SIGNAL_TO_SEMAPHORE)
        signals->queue_waits--;
    if (signal != signal->watcher->watched)
        signal_recycle(&signals->pool, signal);
}

static void unlink_signal(Watcher *watcher, const Signal *signal)
{
    Signal *previous = NULL;
    for (Signal *each = watcher->first; each != signal; each = each->next)
        previous = each;
    *(previous ? &previous->next : &watcher->first) = signal->next;
    if (watcher->last == signal)
        watcher->last = previous;
    if (watcher->unfinished == signal)
        watcher->unfinished = signal->next;
}

/* Ends the life of a committed signal. */
static void retire(Signals *signals, Signal *signal)
{
    unlink_signal(signal->watcher, signal);
    if (signal->in_call)
        *signal->in_call = NULL;
    signal->in_call = NULL;
    sync_fd_close(&signal->trigger);
    Payload *payload = signal->target.payload;
    if (payload && payload->signal == signal)
        payload->signal = NULL;
    /* Not as late as the thread's turn: a Windows name must go with the payload's last fence. */
    payload_release(payload);
    signal->target.payload = NULL;
    leave_watcher(signals, signal);
    signals->pending--;
}

static void deliver(const Signals *signals, Signal *signal)
{
    /* A forked child has a copy of the signal, but the work is its parent's. */
    if (signals->process == sharing_process())
        signal_deliver(signals->pool.device, signal);
}

static void publish_first(Signals *signals, Watcher *watcher)
{
    deliver(signals, watcher->first);
    retire(signals, watcher->first);
}

/* A watcher's thread does this in signal_sleep(), until exit() stops it. */
static void finish_abandoned_sources(const Signals *signals)
{
    for (const Watcher *watcher = signals->watchers; watcher; watcher = watcher->next) {
        if (watcher->first && watcher->first->source.payload)
            payload_finish_abandoned(watcher->first->source);
    }
}

void signals_settle(Signals *signals)
{
    if (exiting)
        finish_abandoned_sources(signals);
    /* Publishing can finish another signal's source, hence the outer loop. */
    while (find_finished(signals)) {
        /* What one queue waited for may have finished on another just after that was looked at. */
        while (find_finished(signals)) {
        }
        for (Watcher *watcher; (watcher = watcher_with_oldest_finished(signals));)
            publish_first(signals, watcher);
    }
}

VkResult signals_observed(Signals *signals, VkResult result)
{
    if (result == VK_ERROR_DEVICE_LOST)
        signals->lost = true;
    if (result == VK_SUCCESS && signals->pending) {
        emulation_lock();
        signals_settle(signals);
        emulation_unlock();
    }
    return result;
}

/* Lavapipe can show a fence before the timeline semaphores of the same submit. The fence proves
 * that work, so its signals are delivered now. They stay with their watcher until the driver is
 * done with their semaphores. Returns whether there were any. */
static bool catch_up_with(const Signals *signals, VkFence fence)
{
    const ChainDevice *device = signals->pool.device;
    bool found = false;
    for (const Watcher *watcher = signals->watchers; watcher; watcher = watcher->next) {
        for (Signal *signal = watcher->first; signal; signal = signal->next) {
            if (signal->submitted_with != fence)
                continue;
            /* Another thread may have reset and submitted the fence since the caller saw it. */
            if (device->next.GetFenceStatus(device->handle, fence) != VK_SUCCESS)
                return found;
            deliver(signals, signal);
            found = true;
        }
    }
    return found;
}

VkResult signals_observed_fences(Signals *signals, uint32_t count, const VkFence *fences,
                                 VkResult result)
{
    if (result != VK_SUCCESS || !signals->pending)
        return signals_observed(signals, result);
    emulation_lock();
    signals_settle(signals);
    for (uint32_t i = 0; i < count; i++) {
        if (fences[i] && catch_up_with(signals, fences[i]))
            signals_settle(signals);
    }
    emulation_unlock();
    return result;
}

void signals_forget_fence(Signals *signals, VkFence fence)
{
    for (Watcher *watcher = signals->watchers; watcher; watcher = watcher->next) {
        for (Signal *signal = watcher->first; signal; signal = signal->next) {
            if (signal->submitted_with == fence)
                signal->submitted_with = VK_NULL_HANDLE;
        }
    }
}

bool signals_poll_during_exit(Signals *signals)
{
    if (!exiting || !signals->queue_waits)
        return false;
    emulation_lock();
    signals_settle(signals);
    emulation_unlock();
    return signals->queue_waits && !signals->lost;
}

/* Returns whether the watcher's first signal was published, or withdrawn. */
static bool watch_first(Watcher *watcher)
{
    Signal *signal = watcher->first;
    watcher->watched = signal;
    watching++;
    signal_sleep(watcher->signals->pool.device, signal);
    signals_settle(watcher->signals);
    watcher->watched = NULL;
    bool published = watcher->first != signal;
    if (published)
        signal_recycle(&watcher->signals->pool, signal);
    watching--;
    return published;
}

static void run_watcher(void *context)
{
    Watcher *watcher = context;
    emulation_lock();
    while (!watcher->signals->stopping) {
        if (has_work(watcher) && !exiting) {
            watch_first(watcher);
            continue;
        }
        emulation_unlock();
        os_worker_park(&watcher->worker);
        emulation_lock();
    }
    /* The application may have seen a semaphore that is signaled just before the layer's fence. */
    while (has_work(watcher) && watch_first(watcher)) {
    }
    emulation_unlock();
}

/* Gets the threads out of the driver and the layers below, whose destructors are about to run. */
static void halt_watchers(void *unused)
{
    (void)unused;
    emulation_lock();
    exiting = true;
    emulation_unlock();
    for (int i = 0; watching && i < MAX_EXIT_DELAY_MS; i++)
        os_sleep_millisecond();
}

void signals_init(Signals *signals, const ChainDevice *device)
{
    signals->pool.device = device;
    signals->process = sharing_process();
    /* Not as late as the first thread: the exit handlers that the program registers from here on
     * must run before this one, since they may wait for a sync fd. */
    if (!atomic_exchange(&exit_hooked, true))
        os_worker_at_exit(halt_watchers);
}

void signals_disown(Signals *signals)
{
    watching = 0;
    for (Watcher *watcher = signals->watchers; watcher; watcher = watcher->next) {
        for (Signal *signal = watcher->first; signal; signal = signal->next)
            sync_fd_close(&signal->trigger);
    }
}

static Watcher *add_watcher(Signals *signals)
{
    Watcher *watcher = calloc(1, sizeof *watcher);
    if (!watcher)
        return NULL;
    watcher->signals = signals;
    if (!os_worker_start(&watcher->worker, run_watcher, watcher)) {
        free(watcher);
        return NULL;
    }
    watcher->next = signals->watchers;
    signals->watchers = watcher;
    return watcher;
}

static Watcher *watcher_for(Signals *signals, VkQueue queue, bool for_queue_waits)
{
    Watcher *unused = NULL;
    for (Watcher *watcher = signals->watchers; watcher; watcher = watcher->next) {
        if (queue && watcher->queue == queue && watcher->for_queue_waits == for_queue_waits)
            return watcher;
        /* A thread that is still asleep on a published signal would be late for the next. */
        if (!watcher->users && (!unused || unused->watched))
            unused = watcher;
    }
    if (!unused)
        unused = add_watcher(signals);
    if (unused) {
        unused->queue = queue;
        unused->for_queue_waits = for_queue_waits;
    }
    return unused;
}

Signal *signals_prepare(Signals *signals, SignalKind kind, VkQueue queue, SignalPoint source,
                        SignalPoint target)
{
    Watcher *watcher = watcher_for(signals, queue, kind == SIGNAL_TO_SEMAPHORE);
    Signal *signal = watcher ? signal_create(&signals->pool, kind) : NULL;
    if (!signal)
        return NULL;
    signal->watcher = watcher;
    watcher->users++;
    if (kind == SIGNAL_TO_SEMAPHORE)
        signals->queue_waits++;
    signal->source = (SignalPoint){payload_retain(source.payload), source.value};
    signal->target = (SignalPoint){payload_retain(target.payload), target.value};
    return signal;
}

void signals_commit(Signals *signals, Signal *signal)
{
    if (signal->target.payload) {
        signal->target_before = state_snapshot(signal->target.payload->state);
        signal->target = payload_arm(signal->target.payload, signal->target.value);
        signal->target.payload->signal = signal;
    }
    signal->sequence = signals->next_sequence++;
    signal->next = NULL;
    signals->pending++;

    Watcher *watcher = signal->watcher;
    if (watcher->first) {
        watcher->last->next = signal;
    } else {
        watcher->first = signal;
        if (has_work(watcher))
            os_worker_wake(&watcher->worker);
    }
    watcher->last = signal;
    if (!watcher->unfinished)
        watcher->unfinished = signal;
}

void signals_cancel(Signals *signals, Signal *signal)
{
    leave_watcher(signals, signal);
}

void signals_commit_in_call(Signals *signals, Signal **signal)
{
    (*signal)->in_call = signal;
    signals_commit(signals, *signal);
}

void signals_confirm(Signal *signal)
{
    if (is_held_back(signal) && signal == signal->watcher->first)
        os_worker_wake(&signal->watcher->worker);
    signal->in_call = NULL;
}

void signals_withdraw(Signals *signals, Signal *signal)
{
    if (signal->target.payload)
        payload_undo_arm(signal->target, signal->target_before);
    sync_fd_fire(&signal->trigger);
    os_worker_wake(&signal->watcher->worker);
    retire(signals, signal);
}

/* The driver may still use the signal's fence or semaphore, so that is left to go with the device.
 */
static void abandon_first(Signals *signals, Watcher *watcher)
{
    Signal *signal = watcher->first;
    watcher->watched = signal;
    publish_first(signals, watcher);
    signal->driver_fence = VK_NULL_HANDLE;
    signal->driver_semaphore = VK_NULL_HANDLE;
    signal_recycle(&signals->pool, signal);
}

void signals_destroy(Signals *signals)
{
    emulation_lock();
    signals->stopping = true;
    emulation_unlock();
    for (Watcher *watcher = signals->watchers; watcher; watcher = watcher->next)
        os_worker_wake(&watcher->worker);
    for (Watcher *watcher = signals->watchers; watcher; watcher = watcher->next)
        os_worker_join(&watcher->worker);

    emulation_lock();
    while (signals->watchers) {
        Watcher *watcher = signals->watchers;
        signals->watchers = watcher->next;
        while (watcher->first)
            abandon_first(signals, watcher);
        free(watcher);
    }
    signal_pool_destroy(&signals->pool);
    emulation_unlock();
}
