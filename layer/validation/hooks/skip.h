/* Ending a call that must not reach the driver. */
#pragma once

#include "hooks/hooks.h"
#include "khronos/below.h"
#include "vuids/violation.h"

static inline bool skip_is_shown(const Call *call)
{
    return call->device && device_is_above_khronos(call->device) && !call->is_unreadable;
}

/* Gives SKIPPED. A Khronos layer below still gets the call, since it may know of other errors in
 * it. `call` may have no device. */
#define SKIP(call, name, ...)                                                                      \
    (skip_is_shown(call) ? (below_begin_skip(), (call)->device->chain.next.name(__VA_ARGS__),      \
                            below_end_skip(), SKIPPED)                                             \
                         : SKIPPED)
