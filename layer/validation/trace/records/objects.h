/* Draws fences and queues, from what the layer knows of them. The caller holds the trace's lock.
 * Each function does nothing for a NULL fence or queue. */
#pragma once

#include "state/device.h"
#include "trace/file/exchange.h"
#include "trace/file/trace.h"

typedef struct TracedFence TracedFence;

/* NULL for a handle that is no live fence of `device`, for a NULL device, or when out of memory. */
TracedFence *traced_fence(Device *device, VkFence handle);
JsonText traced_fence_label(const TracedFence *fence);

/* After its debug name has changed. */
void traced_fence_rename(TracedFence *fence, TracePoint now);
void traced_queue_rename(Queue *queue, TracePoint now);

/* Around vkDestroyFence, which may be skipped. */
void traced_fence_begin_destroy(TracedFence *fence);
void traced_fence_end_destroy(TracedFence *fence, VkFence handle, TracePoint call);
/* Before the device is destroyed. */
void traced_device_forget(Device *device, TracePoint now);

/* Where the signal that a fence is waiting for comes from, if not from its own submit. */
typedef struct TracedPayload {
    TraceKey key;       /* under which any process notes its submits */
    bool signals_later; /* a sync fd, or a display event, that may not have signaled yet */
} TracedPayload;

void traced_fence_created(TracedFence *fence, TracePoint call, bool signals_later);
/* After an import or an acquire. */
void traced_fence_replace_payload(TracedFence *fence, TracedPayload payload, TracePoint now);
void traced_fence_was_reset(TracedFence *fence, TracePoint now);

/* Before the call goes down, since another thread's wait may end before it returns; and after. */
void traced_fence_begin_signal(TracedFence *fence, TracePoint call);
void traced_fence_end_signal(TracedFence *fence, Queue *queue, TracePoint call, bool succeeded);

/* The submit that signals the fence, in any process. */
TracePoint traced_fence_source(const TracedFence *fence);

/* After an export by reference: lets those who import the handle find this call, and the submits.
 */
void traced_fence_shared(TracedFence *fence, TracePoint call);
/* After an export as a sync fd. */
void traced_fence_copied(TracedFence *fence, TracePoint now);

/* After a call that showed the fence to be signaled. Draws the arrow from its submit. */
void traced_fence_waited(TracedFence *fence, const TraceCall *call);

/* After any call that tells the host of progress: ends the work that is now known to be finished.
 * Returns the latest submit among it, or nowhere. */
TracePoint traced_device_catch_up(Device *device, TracePoint now);
/* The same after a wait for idle, which also ends work that was exported. */
TracePoint traced_queue_idle(Queue *queue, TracePoint now);
