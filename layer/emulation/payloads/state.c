#include "emulation/payloads/state.h"

enum {
    STATUS_MASK = 3,
    SERIAL_STEP = 4,
    /* Only a peer that rewrites the state without pause can use these up. */
    MAX_ATTEMPTS = 1000,
};

static Serial serial_of(uint32_t word)
{
    return word & ~(uint32_t)STATUS_MASK;
}

static unsigned slot_of(Serial serial)
{
    return serial / SERIAL_STEP % STATE_SLOTS;
}

/* Serials wrap around. */
static bool at_or_after(Serial serial, Serial other)
{
    return serial - other <= INT32_MAX;
}

PayloadStatus state_read(PayloadState *state, Serial *awaited)
{
    uint32_t word = state->word;
    PayloadStatus status =
        word & PAYLOAD_SIGNALED ? PAYLOAD_SIGNALED : (PayloadStatus)(word & PAYLOAD_PENDING);
    *awaited = serial_of(word) + (status == PAYLOAD_UNSIGNALED ? SERIAL_STEP : 0);
    return status;
}

Serial state_arm(PayloadState *state, uint64_t submitter)
{
    uint32_t word = state->word;
    Serial serial = 0;
    for (int i = 0; i < MAX_ATTEMPTS; i++) {
        serial = serial_of(word) + SERIAL_STEP;
        state->submitter[slot_of(serial)] = submitter;
        if (atomic_compare_exchange_strong(&state->word, &word, serial | PAYLOAD_PENDING))
            break;
    }
    return serial;
}

void state_finish(PayloadState *state, Serial serial)
{
    uint32_t pending = serial | PAYLOAD_PENDING;
    atomic_compare_exchange_strong(&state->word, &pending, serial | PAYLOAD_SIGNALED);
    if (!state_finished(state, serial))
        state->finished[slot_of(serial)] = serial;
    state->changes++;
}

bool state_finished(PayloadState *state, Serial serial)
{
    return at_or_after(state->finished[slot_of(serial)], serial);
}

uint64_t state_submitter(PayloadState *state, Serial serial)
{
    bool issued = at_or_after(serial_of(state->word), serial);
    return issued && !state_finished(state, serial) ? state->submitter[slot_of(serial)] : 0;
}

void state_reset(PayloadState *state)
{
    state->word &= ~(uint32_t)STATUS_MASK;
}

StateSnapshot state_snapshot(PayloadState *state)
{
    return state->word;
}

static bool go_back(PayloadState *state, uint32_t expected, StateSnapshot before)
{
    if (!atomic_compare_exchange_strong(&state->word, &expected, before))
        return false;
    /* The signal that was pending may have finished while the word did not show it. If a peer is
     * only halfway through that, the word stays pending, but whoever waits asks state_finished().
     */
    if (before & PAYLOAD_PENDING && state_finished(state, serial_of(before)))
        state_finish(state, serial_of(before));
    return true;
}

bool state_undo_arm(PayloadState *state, Serial serial, StateSnapshot before)
{
    return go_back(state, serial | PAYLOAD_PENDING, before);
}

void state_undo_reset(PayloadState *state, StateSnapshot before)
{
    (void)go_back(state, serial_of(before), before);
}

void state_copy(PayloadState *to, PayloadState *from)
{
    for (int i = 0; i < STATE_SLOTS; i++) {
        to->submitter[i] = from->submitter[i];
        to->finished[i] = from->finished[i];
    }
    to->word = from->word;
}

void timeline_arm(PayloadState *state, uint64_t value, uint64_t submitter)
{
    unsigned slot = state->word++ % TIMELINE_SLOTS;
    state->timeline.submitted[slot] = 0;
    state->submitter[slot] = submitter;
    state->timeline.submitted[slot] = value;
}

void timeline_undo_arm(PayloadState *state, uint64_t value, uint64_t submitter)
{
    for (int slot = 0; slot < TIMELINE_SLOTS; slot++) {
        uint64_t armed = value;
        if (state->submitter[slot] == submitter &&
            atomic_compare_exchange_strong(&state->timeline.submitted[slot], &armed, 0))
            return;
    }
}

void timeline_raise(PayloadState *state, uint64_t value)
{
    uint64_t old = state->timeline.value;
    for (int i = 0; i < MAX_ATTEMPTS && old < value; i++) {
        if (atomic_compare_exchange_strong(&state->timeline.value, &old, value))
            break;
    }
    state->changes++;
}

uint64_t timeline_submitter(PayloadState *state, uint64_t *value)
{
    uint64_t current = state->timeline.value;
    uint64_t submitter = 0;
    *value = UINT64_MAX;
    for (int slot = 0; slot < TIMELINE_SLOTS; slot++) {
        uint64_t submitted = state->timeline.submitted[slot];
        if (submitted > current && submitted <= *value) {
            *value = submitted;
            submitter = state->submitter[slot];
        }
    }
    return submitter;
}
