/* What each process keeps up to date in the launcher's log, after the ring: which threads are in a
 * call that can block, and what its devices' work is waiting for. The launcher can thus explain a
 * hang without the help of a process that is stuck, or dead. */
#pragma once

#include "hang/graph.h"
#include "text/launcher_queue.h"

enum {
    THREAD_FREE,
    THREAD_FILLING, /* any higher ticket stands for one call */
};

typedef struct LogCall {
    Awaited what;
    uint32_t process, thread;
    uint32_t device; /* its number, or 0 */
    char name[36];
    char process_name[32];
    char object[136]; /* in words, or "" */
} LogCall;

typedef struct LogThread {
    _Atomic(uint32_t) ticket;
    uint32_t uses;
    LogCall call;
} LogThread;

enum {
    DEVICE_FREE,
    DEVICE_LIVE,
    DEVICE_RETIRED, /* its graph still tells what it shared, until the place is needed */
};

typedef struct LogDevice {
    _Atomic(uint32_t) state;
    _Atomic(uint32_t) version; /* odd while the rest is written */
    uint32_t number;           /* different for each device of the run, and never 0 */
    uint32_t process;
    uint32_t entry_count, text_size;
    char process_name[40];
    GraphEntry entries[160];
    char text[4032];
} LogDevice;

typedef struct LogTables {
    LogThread threads[512];
    LogDevice devices[128];
    _Atomic(uint32_t) last_device_number;
    _Atomic(uint32_t) has_overflowed;
} LogTables;

_Static_assert(sizeof(LogThread) == 256 && sizeof(LogDevice) == 14336,
               "the layout is the same in 32-bit and 64-bit processes");
_Static_assert(LOG_TABLES_START + sizeof(LogTables) <= LOG_QUEUE_SIZE, "they are mapped with it");

static inline LogTables *log_tables(LogQueue *queue)
{
    return (LogTables *)((char *)queue + LOG_TABLES_START);
}
