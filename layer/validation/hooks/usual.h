/* The usual call of a frame has one live fence, which no other thread is using, and is plainly
 * legal. A hook tries that case first, since it needs no Call and no loop. Anything else goes to
 * the full checks, before anything has changed. Both ways record through the same transitions. */
#pragma once

#include "progress/progress.h"

/* NULL unless the call is of that kind so far. `device` may be NULL. */
static ALWAYS_INLINE Fence *usual_fence(Device *device, uint32_t count, const VkFence *fences)
{
    if (UNLIKELY(!device || count != 1 || !fences || !fences[0]))
        return NULL;
    Fence *fence = fence_table_peek(&device->fences, HANDLE_BITS(fences[0]));
    return LIKELY(fence && !(LOAD(fence->exclusive_caller) | LOAD(fence->concurrent_caller)))
               ? fence
               : NULL;
}
