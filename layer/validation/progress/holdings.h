/* The payloads that a device's graph shows even though none of its work waits for them: those that
 * it shares, by which the launcher joins the graphs of two processes, and timelines that a thread
 * waits for. They are bounded in number, and the oldest gives way. The caller holds the device's
 * mutex. */
#pragma once

#include "state/timeline.h"

typedef enum HoldingKind {
    HOLDING_NONE,
    HOLDING_TIMELINE,
    HOLDING_FENCE,
    HOLDING_SEMAPHORE,
    HOLDING_EXPORTED_SYNC_FD,
} HoldingKind;

typedef struct Holding {
    HoldingKind kind;
    bool is_temporary;
    uint64_t handle;     /* of the fence or the binary semaphore */
    uint64_t identity;   /* not of a timeline, which has its own */
    Timeline *timeline;  /* a reference */
    Operation operation; /* that signals the sync fd */
} Holding;

enum {
    MOST_HOLDINGS = 48
};

typedef struct Holdings {
    Holding list[MOST_HOLDINGS];
    size_t next;
} Holdings;

/* It takes the place of one for the same payload of the same object. */
void holdings_add(Device *device, Holding holding);

/* Of a fence's or a binary semaphore's payload; 0 if that is not known. */
uint64_t holdings_identity(const Device *device, HoldingKind kind, uint64_t handle,
                           bool is_temporary);

void holdings_free(Device *device);
