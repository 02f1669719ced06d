/* Signal operations on their way to emulated payloads.
 *
 * The driver is given a fence of the layer's own, the carrier, in place of the application's. Once
 * the carrier is signaled, the signal is published: its payload and sync fd become signaled. A
 * thread per lane does that unprompted, and every call that could reveal progress does it too,
 * with signals_settle(), so that the application never sees the delay.
 *
 * Call everything with the layer's lock held, except where it says otherwise. */
#pragma once

#include "chain/chain.h"
#include "emulation/payload.h"

/* The longest that the layer blocks before it looks again for what cannot wake it: a dead peer, a
 * lost device, the end of the program. */
enum {
    LONGEST_SLEEP_NS = 50 * 1000 * 1000
};

typedef struct Signal {
    struct Signal *next;
    struct Lane *lane;
    uint64_t sequence;
    /* What it waits for: `source_ticket` of `source` if there is one, or else the carrier. */
    VkFence carrier;
    Payload *source;
    Ticket source_ticket;
    /* What it signals. Each may be empty. */
    Payload *payload;
    Ticket ticket;
    SyncFd trigger;
} Signal;

/* A device's signals. */
typedef struct Signals {
    const ChainDevice *device;
    uint64_t process;
    struct Lane *lanes;
    Signal *spare; /* with carriers that can be used again */
    unsigned spare_count;
    uint64_t next_sequence;
    bool stopping;
    /* These may be used without the lock. */
    _Atomic(size_t) pending;
    _Atomic(bool) lost;
} Signals;

/* Without the lock. `signals` starts zeroed. */
void signals_init(Signals *signals, const ChainDevice *device);

/* For the child of a fork(), which has neither the threads nor the work. It lets go of the sync
 * fds' triggers, which would keep them unreadable after the parent's death. */
void signals_disown(Signals *signals);

/* Each makes ready all that a signal needs, so that nothing can fail once the driver has accepted
 * the work; signal_commit() or signal_cancel() must follow. `payload` may be NULL.
 * The first has an unsignaled carrier. Signals with the same `queue` must finish in the order of
 * their commits; pass NULL for one that may finish at any time. */
VkResult signal_prepare(Signals *signals, VkQueue queue, Payload *payload, Signal **signal);
/* The second relays a signal operation that is somebody else's. */
VkResult signal_prepare_relay(Signals *signals, Payload *source, Ticket source_ticket,
                              Payload *payload, Signal **signal);

/* Makes the payload pending. From here on the signal lives until it is published. */
void signal_commit(Signals *signals, Signal *signal);
void signal_cancel(Signals *signals, Signal *signal);

/* Publishes every signal that has finished, oldest first. */
void signals_settle(Signals *signals);

/* Without the lock: takes note of the `result` of a call that may have shown the application the
 * device's progress, or its loss, and returns it. */
VkResult signals_observed(Signals *signals, VkResult result);

/* Without the lock: ends the threads, publishes what is left and frees everything. */
void signals_destroy(Signals *signals);
