#include "emulation/signals.h"

#include "emulation/lock.h"
#include "os/process.h"
#include "os/worker.h"

#include <stdlib.h>

enum {
    MAX_SPARE_SIGNALS = 64,
    MAX_EXIT_DELAY_MS = 500,
};

/* Signals that finish in order, and the thread that waits for the first. */
typedef struct Lane {
    struct Lane *next;
    Signals *signals;
    VkQueue queue;
    size_t users; /* signals that are prepared or queued; without any, the lane is free */
    Signal *first, *last;
    Signal *unfinished; /* the first that has not been seen to finish */
    Signal *watched;    /* in use by the thread, which recycles it if it is published meanwhile */
    OsWorker worker;
} Lane;

static _Atomic(bool) exit_hooked;
static bool exiting;
static _Atomic(unsigned) watching; /* how many threads have a `watched` signal */

static void destroy_signal(Signals *signals, Signal *signal)
{
    if (signal->carrier)
        signals->device->next.DestroyFence(signals->device->handle, signal->carrier, NULL);
    free(signal);
}

static void recycle(Signals *signals, Signal *signal)
{
    payload_release(signal->source);
    if (!signal->carrier || signals->spare_count == MAX_SPARE_SIGNALS) {
        destroy_signal(signals, signal);
        return;
    }
    *signal = (Signal){.next = signals->spare, .carrier = signal->carrier};
    signals->spare = signal;
    signals->spare_count++;
}

/* Work on a lost device counts as finished, so that no peer waits for it for ever. */
static bool has_finished(Signals *signals, const Signal *signal)
{
    if (signal->source)
        return payload_finished(signal->source, signal->source_ticket);
    VkResult status =
        signals->device->next.GetFenceStatus(signals->device->handle, signal->carrier);
    if (status == VK_ERROR_DEVICE_LOST)
        signals->lost = true;
    return status == VK_SUCCESS || status == VK_ERROR_DEVICE_LOST;
}

static bool find_finished(Signals *signals)
{
    bool found = false;
    for (Lane *lane = signals->lanes; lane; lane = lane->next) {
        for (; lane->unfinished && has_finished(signals, lane->unfinished); found = true)
            lane->unfinished = lane->unfinished->next;
    }
    return found;
}

static Lane *lane_with_oldest_finished(const Signals *signals)
{
    Lane *oldest = NULL;
    for (Lane *lane = signals->lanes; lane; lane = lane->next) {
        if (lane->first != lane->unfinished &&
            (!oldest || lane->first->sequence < oldest->first->sequence))
            oldest = lane;
    }
    return oldest;
}

static void publish_first(Signals *signals, Lane *lane)
{
    Signal *signal = lane->first;
    lane->first = signal->next;
    lane->users--;
    /* A forked child has a copy of the signal, but the work is its parent's. */
    if (signals->process == sharing_process()) {
        if (signal->payload)
            payload_finish(signal->payload, signal->ticket);
        sync_fd_fire(&signal->trigger);
    }
    sync_fd_close(&signal->trigger);
    if (signal->payload && signal->payload->signal == signal)
        signal->payload->signal = NULL;
    payload_release(signal->payload);
    if (signal != lane->watched)
        recycle(signals, signal);
    signals->pending--;
}

void signals_settle(Signals *signals)
{
    /* Publishing can finish a relay, hence the outer loop. */
    while (find_finished(signals)) {
        /* What one lane waited for may have finished in another just after that was looked at. */
        while (find_finished(signals)) {
        }
        for (Lane *lane; (lane = lane_with_oldest_finished(signals));)
            publish_first(signals, lane);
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

static void sleep_on(const ChainDevice *device, const Signal *signal)
{
    if (signal->source) {
        payload_sleep(signal->source, signal->source_ticket, LONGEST_SLEEP_NS);
        payload_settle_debt(signal->source, signal->source_ticket);
        return;
    }
    emulation_unlock();
    VkResult result =
        device->next.WaitForFences(device->handle, 1, &signal->carrier, VK_TRUE, LONGEST_SLEEP_NS);
    if (result != VK_SUCCESS)
        os_sleep_millisecond(); /* a driver that returns at once must not make this spin */
    emulation_lock();
}

/* Returns whether the lane's first signal was published. */
static bool watch_first(Lane *lane)
{
    Signal *signal = lane->first;
    lane->watched = signal;
    watching++;
    sleep_on(lane->signals->device, signal);
    signals_settle(lane->signals);
    lane->watched = NULL;
    bool published = lane->first != signal;
    if (published)
        recycle(lane->signals, signal);
    watching--;
    return published;
}

static void run_lane(void *context)
{
    Lane *lane = context;
    emulation_lock();
    while (!lane->signals->stopping) {
        if (lane->first && !exiting) {
            watch_first(lane);
            continue;
        }
        emulation_unlock();
        os_worker_park(&lane->worker);
        emulation_lock();
    }
    /* The application may have seen a semaphore that is signaled just before the carrier. */
    while (lane->first && watch_first(lane)) {
    }
    emulation_unlock();
}

/* Gets the threads out of the driver and the layers below, whose destructors are about to run. */
static void halt_lanes(void *unused)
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
    signals->device = device;
    signals->process = sharing_process();
    /* Not as late as the first thread: the exit handlers that the program registers from here on
     * must run before this one, since they may wait for a sync fd. */
    if (!atomic_exchange(&exit_hooked, true))
        os_worker_at_exit(halt_lanes);
}

void signals_disown(Signals *signals)
{
    watching = 0;
    for (Lane *lane = signals->lanes; lane; lane = lane->next) {
        for (Signal *signal = lane->first; signal; signal = signal->next)
            sync_fd_close(&signal->trigger);
    }
}

static Lane *add_lane(Signals *signals)
{
    Lane *lane = calloc(1, sizeof *lane);
    if (!lane)
        return NULL;
    lane->signals = signals;
    if (!os_worker_start(&lane->worker, run_lane, lane)) {
        free(lane);
        return NULL;
    }
    lane->next = signals->lanes;
    signals->lanes = lane;
    return lane;
}

static Lane *lane_for(Signals *signals, VkQueue queue)
{
    Lane *unused = NULL;
    for (Lane *lane = signals->lanes; lane; lane = lane->next) {
        if (queue && lane->queue == queue)
            return lane;
        if (!lane->users)
            unused = lane;
    }
    return unused ? unused : add_lane(signals);
}

/* Takes over `signal`, which may be NULL. */
static VkResult reserve_lane(Signals *signals, VkQueue queue, Payload *payload, Signal *signal)
{
    if (!signal)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    signal->lane = lane_for(signals, queue);
    if (!signal->lane) {
        recycle(signals, signal);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    signal->lane->queue = queue;
    signal->lane->users++;
    signal->payload = payload ? payload_retain(payload) : NULL;
    return VK_SUCCESS;
}

static Signal *signal_with_carrier(Signals *signals)
{
    const ChainDevice *device = signals->device;
    Signal *signal = signals->spare;
    if (signal) {
        if (device->next.ResetFences(device->handle, 1, &signal->carrier) != VK_SUCCESS)
            return NULL;
        signals->spare = signal->next;
        signals->spare_count--;
        return signal;
    }
    signal = calloc(1, sizeof *signal);
    VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    if (signal &&
        device->next.CreateFence(device->handle, &info, NULL, &signal->carrier) == VK_SUCCESS)
        return signal;
    free(signal);
    return NULL;
}

VkResult signal_prepare(Signals *signals, VkQueue queue, Payload *payload, Signal **signal)
{
    *signal = signal_with_carrier(signals);
    return reserve_lane(signals, queue, payload, *signal);
}

VkResult signal_prepare_relay(Signals *signals, Payload *source, Ticket source_ticket,
                              Payload *payload, Signal **signal)
{
    *signal = calloc(1, sizeof **signal);
    if (*signal) {
        (*signal)->source = payload_retain(source);
        (*signal)->source_ticket = source_ticket;
    }
    return reserve_lane(signals, NULL, payload, *signal);
}

void signal_commit(Signals *signals, Signal *signal)
{
    if (signal->payload) {
        signal->ticket = payload_arm(signal->payload);
        signal->payload->signal = signal;
    }
    signal->sequence = signals->next_sequence++;
    signal->next = NULL;
    signals->pending++;

    Lane *lane = signal->lane;
    if (lane->first) {
        lane->last->next = signal;
    } else {
        lane->first = signal;
        os_worker_wake(&lane->worker);
    }
    lane->last = signal;
    if (!lane->unfinished)
        lane->unfinished = signal;
}

void signal_cancel(Signals *signals, Signal *signal)
{
    signal->lane->users--;
    payload_release(signal->payload);
    recycle(signals, signal);
}

void signals_destroy(Signals *signals)
{
    emulation_lock();
    signals->stopping = true;
    emulation_unlock();
    for (Lane *lane = signals->lanes; lane; lane = lane->next)
        os_worker_wake(&lane->worker);
    for (Lane *lane = signals->lanes; lane; lane = lane->next)
        os_worker_join(&lane->worker);

    emulation_lock();
    while (signals->lanes) {
        Lane *lane = signals->lanes;
        signals->lanes = lane->next;
        while (lane->first) {
            /* The driver may still signal this carrier, so it is left to go with the device. */
            lane->first->carrier = VK_NULL_HANDLE;
            publish_first(signals, lane);
        }
        free(lane);
    }
    while (signals->spare) {
        Signal *signal = signals->spare;
        signals->spare = signal->next;
        destroy_signal(signals, signal);
    }
    emulation_unlock();
}
