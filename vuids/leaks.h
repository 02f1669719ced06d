/* Warnings of handles and fences that pile up. Each comes once, and again at each tenfold growth.
 * Neither changes what the call does. */
#pragma once

#include "origin/handle_numbers.h"
#include "vuids/violation.h"

enum {
    LEAKED_FENCES = 10000,
    LEAK_GROWTH = 10,
};

COLD void look_for_leaked_handles(const Call *call, uint32_t type, int64_t newest);
COLD void look_for_leaked_fences(const Call *call);

/* After the call's object has been exported as `value`, of the one handle type `type`. */
static inline void check_handle_leaks(const Call *call, uint32_t type, int64_t value)
{
    if (handle_numbers_note_export(type, value, (ObjectId){call->handle, call->kind}))
        look_for_leaked_handles(call, type, value);
}

/* Before the call's device makes another fence. */
static inline void check_fence_leaks(const Call *call)
{
    size_t count = LOAD(call->device->fences.count);
    if (count >= LEAKED_FENCES && count >= LOAD(call->device->next_leak_check))
        look_for_leaked_fences(call);
}
