/* Ending a call that must not reach the driver. */
#pragma once

#include "hooks/hooks.h"
#include "khronos/below.h"
#include "vuids/violation.h"

/* The Khronos layer records a destroy or a submit before it passes it on. So it must stop such a
 * call too, which it does only for a callback, and only while it follows the fence. */
static inline bool would_mislead_khronos(const Call *call)
{
    const bool is_recorded =
        call->command == COMMAND_DESTROY_FENCE ||
        (call->command >= COMMAND_SUBMIT && call->command <= COMMAND_BIND_SPARSE);
    const HeldPayload *held = is_recorded && call->fence ? fence_active_payload(call->fence) : NULL;
    return held && (LOAD(held->export_types) || LOAD(held->imported_as) ||
                    device_instance(call->device)->settings->debug_action & DEBUG_ACTION_FAIL);
}

static inline bool skip_is_shown(const Call *call)
{
    return call->device && device_is_above_khronos(call->device) && !call->is_unreadable &&
           !would_mislead_khronos(call);
}

/* Gives SKIPPED. A Khronos layer below still gets the call, since it may know of other errors in
 * it. `call` may have no device. */
#define SKIP(call, name, ...)                                                                      \
    (skip_is_shown(call) ? (below_begin_skip(), (call)->device->chain.next.name(__VA_ARGS__),      \
                            below_end_skip(), SKIPPED)                                             \
                         : SKIPPED)
