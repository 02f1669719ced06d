/* A device's signal operations on their way to and from emulated payloads.
 *
 * The driver is given a fence or timeline semaphore of the layer's own in place of the
 * application's. Once the driver has signaled that, the signal is published: its payload and sync
 * fd become signaled. A wait goes the other way: the layer signals its semaphore once the payload
 * is signaled. Threads do all this unprompted, and every call that could reveal progress does it
 * too, with signals_settle(), so that the application never sees the delay. Each busy
 * queue has a thread, which starts on first use and ends with the device. So a peer wakes without
 * any call by the submitter.
 *
 * Call everything with the layer's lock held, except where it says otherwise. */
#pragma once

#include "emulation/signals/signal_op.h"

typedef struct Signals {
    SignalPool pool;
    uint64_t process;
    struct Watcher *watchers;
    uint64_t next_sequence;
    bool stopping;
    /* These may be used without the lock. */
    _Atomic(size_t) pending;
    _Atomic(size_t) queue_waits; /* SIGNAL_TO_SEMAPHORE signals, prepared or pending */
    _Atomic(bool) lost;
} Signals;

/* Without the lock. `signals` starts zeroed. */
void signals_init(Signals *signals, const ChainDevice *device);

/* For the child of a fork(), which has neither the threads nor the work. It lets go of the sync
 * fds' triggers, which would keep them unreadable after the parent's death. */
void signals_disown(Signals *signals);

/* Makes ready all that a signal needs, so that its commit cannot fail. That or
 * signals_cancel() must follow. NULL when out of memory.
 *
 * Signals with the same `queue` are published in the order of their commits, with those that its
 * work waits for apart from those that it makes. Pass NULL for one that may finish at any time. */
Signal *signals_prepare(Signals *signals, SignalKind kind, VkQueue queue, SignalPoint source,
                        SignalPoint target);

/* Makes the target pending. From here on the signal lives until it is published. */
void signals_commit(Signals *signals, Signal *signal);
void signals_cancel(Signals *signals, Signal *signal);

/* Commits a signal of a queue command that has yet to reach the driver. `*signal` becomes NULL if
 * it is published meanwhile. Otherwise one of the other two must follow, once the driver has
 * accepted or refused the command. A SIGNAL_FROM_FENCE is not published until then. */
void signals_commit_in_call(Signals *signals, Signal **signal);
void signals_confirm(Signal *signal);
void signals_withdraw(Signals *signals, Signal *signal);

/* Call it when the fence stops standing for its last submit: before the driver destroys or resets
 * it, or it gets another payload. */
void signals_forget_fence(Signals *signals, VkFence fence);

/* Publishes every signal that has finished, oldest first. */
void signals_settle(Signals *signals);

/* Without the lock, before a call that asks the driver for progress or blocks in it. Once exit()
 * has stopped the threads, this does their part in the queues' waits. While it returns true, some
 * are left, and the caller must come back soon instead of blocking. */
bool signals_poll_during_exit(Signals *signals);

/* Without the lock: takes note of the `result` of a call that may have shown the application the
 * device's progress, or its loss, and returns it. */
VkResult signals_observed(Signals *signals, VkResult result);

/* The same for a call that waited for all of these fences of the driver's. Lavapipe can show a
 * fence before the semaphores of the same submit, so this passes those on too. */
VkResult signals_observed_fences(Signals *signals, uint32_t count, const VkFence *fences,
                                 VkResult result);

/* Without the lock: ends the threads, publishes what is left and frees everything. */
void signals_destroy(Signals *signals);
