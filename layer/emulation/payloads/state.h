/* The state of a payload, in a form that processes can share without a lock. Every bit pattern is
 * valid, and no function here loops without bound, so a peer that dies or overwrites the state can
 * only change what it reads as. Zeroed, it is unsignaled, or a timeline at 0. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* The serial number of a signal operation on one fence or binary semaphore payload. */
typedef uint32_t Serial;

/* The newest serial and its status at one moment. */
typedef uint32_t StateSnapshot;

typedef enum PayloadStatus {
    PAYLOAD_UNSIGNALED,
    PAYLOAD_PENDING,
    PAYLOAD_SIGNALED,
} PayloadStatus;

enum {
    STATE_SLOTS = 64,
    TIMELINE_SLOTS = STATE_SLOTS / 2 - 1,
};

/* Laid out alike in 32-bit and 64-bit processes. Each recent signal operation has a slot. */
typedef struct PayloadState {
    _Alignas(8) _Atomic(uint64_t) submitter[STATE_SLOTS]; /* the process that will finish it */
    union {
        _Atomic(uint32_t) finished[STATE_SLOTS]; /* the slot's last serial to finish */
        struct {
            _Atomic(uint64_t) value;
            _Atomic(uint64_t) submitted[TIMELINE_SLOTS]; /* the value that it will set */
        } timeline;
    };
    /* The newest serial, with a PayloadStatus in the low bits. A timeline counts slots here. */
    _Atomic(uint32_t) word;
    _Atomic(uint32_t) changes;  /* counts finished operations: what sleepers watch */
    _Atomic(uint32_t) sleepers; /* how many went to sleep since the last wake */
} PayloadState;

/* For a state that nobody changes meanwhile. */
void state_copy(PayloadState *to, PayloadState *from);

/* Fences and binary semaphores. */

/* Also gives the serial that a wait begun now is for: the pending one, or else the next. */
PayloadStatus state_read(PayloadState *state, Serial *awaited);

/* Makes the state pending on a new serial, which the process `submitter` must finish. */
Serial state_arm(PayloadState *state, uint64_t submitter);

/* Signals the state, unless it was reset or armed again since it issued `serial`. */
void state_finish(PayloadState *state, Serial serial);
bool state_finished(PayloadState *state, Serial serial);

/* The process that must finish `serial`, or 0 if that is finished or was never issued. */
uint64_t state_submitter(PayloadState *state, Serial serial);

void state_reset(PayloadState *state);

/* These go back to the snapshot taken just before a state_arm() or state_reset(), unless the state
 * has been armed or reset since. The first returns whether it did. */
StateSnapshot state_snapshot(PayloadState *state);
bool state_undo_arm(PayloadState *state, Serial serial, StateSnapshot before);
void state_undo_reset(PayloadState *state, StateSnapshot before);

/* Timeline semaphores. */

/* Notes that the process `submitter` will raise the timeline to `value`. */
void timeline_arm(PayloadState *state, uint64_t value, uint64_t submitter);
void timeline_undo_arm(PayloadState *state, uint64_t value, uint64_t submitter);
/* The value never goes down. */
void timeline_raise(PayloadState *state, uint64_t value);
/* The process that must finish the lowest pending `*value`, or 0 if none is pending. */
uint64_t timeline_submitter(PayloadState *state, uint64_t *value);
