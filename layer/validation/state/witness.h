/* A queue's pool of witnesses: fences of the layer's own that signal just before a shared fence of
 * the application's. Nobody else can reset one, so an unsignaled witness proves that the work is
 * unfinished. Thread-safe. */
#pragma once

#include "chain/chain.h"
#include "os/mutex.h"

enum {
    WITNESSES_PER_QUEUE = 64
};

/* How long the layer waits for a signal that follows work known to be done. */
#define WITNESS_LAG_LIMIT_NS UINT64_C(100000000)
#define WITNESS_ABSENT VK_INCOMPLETE

/* Moving a fence to a later submit delays it. An application that saw the batches' semaphore could
 * then reset it too early, so there a second witness shows when the fence's own signal is past. */
typedef enum WitnessPlace {
    WITNESS_BEFORE,
    WITNESS_AFTER,
} WitnessPlace;

typedef struct Witness {
    VkFence fence;
    uint64_t position; /* in the queue's signal order; 0 if it was not submitted */
    uint32_t readers;  /* threads in witness_query(), which keep it from being reused */
} Witness;

typedef struct WitnessPool {
    OsMutex mutex;
    uint32_t count;
    uint32_t last;      /* the one taken most recently */
    Witness *witnesses; /* WITNESSES_PER_QUEUE of them, once there is one */
} WitnessPool;

void witness_pool_init(WitnessPool *pool);
/* Destroys the fences, while the device still exists. */
void witness_pool_empty(WitnessPool *pool, const ChainDevice *device);
void witness_pool_destroy(WitnessPool *pool);

/* An unsignaled fence to submit for the operation `serial`. VK_NULL_HANDLE if all are in flight or
 * none can be made. The caller has the queue to itself. */
VkFence witness_take(WitnessPool *pool, const ChainDevice *device, uint64_t serial,
                     WitnessPlace place);

/* The fence from the last witness_take() was not submitted after all. */
void witness_return(WitnessPool *pool);

/* Waits up to `timeout` for the witness of `serial`: VK_TIMEOUT if it is unsignaled, VK_SUCCESS if
 * it is signaled, WITNESS_ABSENT, or the driver's error. */
VkResult witness_query(WitnessPool *pool, const ChainDevice *device, uint64_t serial,
                       WitnessPlace place, uint64_t timeout);
