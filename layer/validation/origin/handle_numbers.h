/* What exports and imports last did with each fd number or NT handle value of the process. A number
 * proves nothing by itself, so this only says where to look, and what to add to a report.
 *
 * Thread-safe. Noting takes no lock, and makes no system call while few numbers are in use. */
#pragma once

#include "origin/handle_type.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* How many different numbers must have been exported as one type before they are first counted. */
enum {
    HANDLES_BEFORE_FIRST_COUNT = 256
};

/* A fence or a semaphore, which may be gone. */
typedef struct ObjectId {
    uint64_t handle;
    ObjectKind kind;
} ObjectId;

/* A number that comes back has been closed, so only new ones can be a pile. Returns true, to one
 * caller, when there have been enough of those: it must then call the next two functions. */
bool handle_numbers_note_export(uint32_t type, int64_t value, ObjectId object);

typedef struct OpenHandles {
    size_t count;
    ObjectId top; /* the one that exported most of them, or some if none stands out */
    size_t top_count;
} OpenHandles;

/* Asks the system which numbers that were exported as `type` are still open, and hold the same kind
 * of object as `newest`, which the driver has just returned. */
OpenHandles handle_numbers_count_open(uint32_t type, int64_t newest);
void handle_numbers_count_again_after(uint32_t type, size_t new_numbers);

/* After a successful import. */
void handle_numbers_note_import(uint32_t type, int64_t value, ObjectId object);

typedef struct PastImport {
    ObjectId object;
    uint64_t age_ns;
} PastImport;

/* False if no import of `value` is remembered, or an export has returned that number since. */
bool handle_numbers_last_import(int64_t value, PastImport *import);
