/* One signal operation that the layer passes on, from the driver or a payload to another of those
 * or a sync fd. Call everything with the layer's lock held. */
#pragma once

#include "chain/chain.h"
#include "emulation/payloads/payload.h"

/* The longest that the layer blocks before it looks again for what cannot wake it: a dead peer, a
 * lost device, the end of the program. */
enum {
    LONGEST_SLEEP_NS = 50 * 1000 * 1000
};

typedef enum SignalKind {
    SIGNAL_FROM_FENCE,     /* the driver signals `driver_fence` */
    SIGNAL_FROM_SEMAPHORE, /* the driver raises `driver_semaphore` to `driver_value` */
    SIGNAL_TO_SEMAPHORE,   /* `source` finishes, and the layer does that: queue work waits for it */
    SIGNAL_RELAY,          /* `source` finishes, and the driver has no part */
} SignalKind;

typedef struct Signal {
    struct Signal *next;
    struct Watcher *watcher;
    uint64_t sequence;
    SignalKind kind;
    VkFence driver_fence;
    VkSemaphore driver_semaphore; /* a timeline */
    uint64_t driver_value;
    /* The application's fence of the same command, while the driver has that command's signal in
     * it. */
    VkFence submitted_with;
    /* Until the queue command that made the signal returns: its pointer to the signal. */
    struct Signal **in_call;
    StateSnapshot target_before;
    /* Each of these may be empty. The signal has a reference to both payloads. */
    SignalPoint source, target;
    SyncFd trigger;
} Signal;

/* A device's spare signals, with driver objects that can be used again. Semaphores are kept until
 * the device ends, since work may not yet have passed its wait for an earlier value. */
typedef struct SignalPool {
    const ChainDevice *device;
    Signal *with_fence, *with_semaphore;
    unsigned fence_count;
    VkSemaphore at_zero;
} SignalPool;

/* With the unsignaled driver object that the kind needs. NULL when out of memory. */
Signal *signal_create(SignalPool *pool, SignalKind kind);
void signal_recycle(SignalPool *pool, Signal *signal);

/* A timeline semaphore of the driver's that stays at 0, to stand in a wait that is already over.
 * VK_NULL_HANDLE when out of memory. */
VkSemaphore signal_pool_at_zero(SignalPool *pool);
void signal_pool_destroy(SignalPool *pool);

/* VK_SUCCESS if what the signal waits for has happened. May be VK_ERROR_DEVICE_LOST. */
VkResult signal_status(const ChainDevice *device, const Signal *signal);
/* Lets go of the lock until it has, for at most LONGEST_SLEEP_NS. May return early. */
void signal_sleep(const ChainDevice *device, const Signal *signal);
/* Signals the target, the sync fd and the driver's semaphore, as far as it has them. Only a
 * signal that comes from the driver may be delivered twice. */
void signal_deliver(const ChainDevice *device, Signal *signal);
