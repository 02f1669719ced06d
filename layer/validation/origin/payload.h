/* Payloads that are shared by reference, and the handles that this process exported for them. There
 * is one set for the whole process, since the usual mistake spans two instances. Thread-safe.
 *
 * Each export leaves a record in memory and a copy in the process's file. A record is erased before
 * its duplicates are closed, so a peer that reads it again after the kernel's answer knows that the
 * answer was about them. Exporting an imported payload passes on what was learnt of it, under this
 * process's name. */
#pragma once

#include "origin/record.h"

/* Reference-counted: each object that holds the payload counts once. A private payload needs none
 * of this, and NULL stands for it. */
typedef struct Payload Payload;

/* `name` is what its NT handles will be called. NULL when out of memory. */
Payload *payload_create(Win32NameKey name);

/* For a payload that another process exported. NULL when out of memory. */
Payload *payload_from_peer(const Origin *origin);

typedef struct Exporter {
    uint64_t id;
    char name[PROCESS_NAME_SIZE];
} Exporter;

/* Whether the payload in `*holder` is known to have come from another process, and from which. */
bool payload_exporter(_Atomic(Payload *) *holder, Exporter *exporter);

/* With the last reference go the records of its handles, and the duplicates kept for them. An
 * object clears its own pointer to the payload before it calls this. */
void payload_release(Payload *payload);

/* Before the driver makes an object with this name: closes the duplicates that could be all that
 * keeps the name taken. */
void payload_give_up_name(Win32NameKey name);

/* Remembers that `value` refers to the payload in `*holder`, which is created if it is NULL. The
 * records are bounded in number: the oldest gives way. `publish` shows it to other processes. */
void payload_note_export(_Atomic(Payload *) *holder, int64_t value, const Origin *origin,
                         bool publish);

/* The same for the name that `payload` was created with, once that is known to refer to it: at
 * creation with some drivers, and at the first export with others. */
void payload_note_name(Payload *payload, const Origin *origin, bool publish);

/* What `value` refers to now. */
ExternalHandle payload_inspect_handle(ObjectKind kind, uint32_t type, int64_t value,
                                      const uint16_t *name);

/* Whether its number is that of a duplicate which the layer keeps. */
bool payload_is_own_duplicate(const ExternalHandle *external);

/* What could be found out about an external handle. */
typedef struct Source {
    bool known;
    bool in_other_process;
    /* Its number is one of the layer's duplicates, so the application's own is closed. */
    bool stale_number;
    Payload *payload; /* a reference for the caller, or NULL */
    Origin origin;    /* if known */
} Source;

/* Searches this process's records, comparing the handle with the duplicates of the newest
 * `comparisons`, or with RECORDS_PER_PROCESS searching them all. */
void payload_find_source(const ExternalHandle *external, size_t comparisons, Source *source);

/* Removes the record file if it is empty. The library may be unloaded afterwards. */
void payload_tidy(void);
