/* Two threads in calls on one fence at once. A thread leaves its mark on the fence for the length
 * of the driver call, with plain loads and stores: an overlap can be missed, but a mark that is
 * found belongs to a call that the finder cannot know to have returned. */
#pragma once

#include "os/process.h"
#include "vuids/violation.h"

/* vk.xml has these need the fence externally synchronized. Waits, status queries and
 * exports do not. A present leaves no mark: it can block long after its fence has signaled. */
static inline bool needs_fence_to_itself(Command command)
{
    return command != COMMAND_WAIT && command != COMMAND_GET_STATUS && command != COMMAND_GET_FD &&
           command != COMMAND_GET_WIN32;
}

/* This thread in `command`, which is the call's, as a constant that the compiler can fold. */
static ALWAYS_INLINE uint64_t fence_caller(Command command)
{
    return os_thread_id() << 8 | (uint64_t)command;
}

static inline Command fence_caller_command(uint64_t caller)
{
    return (Command)(caller & 0xff);
}

/* `other` is not 0. `index` is that of `fence` in the call's array. */
COLD void advise_on_overlap(const Call *call, Fence *fence, uint32_t index, uint64_t other);

static ALWAYS_INLINE _Atomic uint64_t *fence_mark(Fence *fence, uint64_t caller)
{
    return needs_fence_to_itself(fence_caller_command(caller)) ? &fence->exclusive_caller
                                                               : &fence->concurrent_caller;
}

/* In these two `fence` may be NULL. */
static ALWAYS_INLINE void fence_enter(const Call *call, Fence *fence, uint32_t index,
                                      uint64_t caller)
{
    if (!fence)
        return;
    bool exclusive = needs_fence_to_itself(fence_caller_command(caller));
    uint64_t other = LOAD(fence->exclusive_caller);
    uint64_t concurrent = LOAD(fence->concurrent_caller);
    if (other || (exclusive && concurrent))
        advise_on_overlap(call, fence, index, other ? other : concurrent);
    if (exclusive)
        STORE(fence->exclusive_caller, caller);
    else if (!concurrent)
        STORE(fence->concurrent_caller, caller);
}

static ALWAYS_INLINE void fence_leave(Fence *fence, uint64_t caller)
{
    if (fence && LOAD(*fence_mark(fence, caller)) == caller)
        STORE(*fence_mark(fence, caller), 0);
}
