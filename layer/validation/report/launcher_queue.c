#include "report/launcher_queue.h"

#include "os/call_site.h"
#include "os/clock.h"
#include "os/environment.h"
#include "os/mapped_file.h"
#include "os/mutex.h"
#include "os/process.h"
#include "report/log.h"
#include "text/launcher_tables.h"

#include <stdlib.h>
#include <string.h>

/* A launcher that takes nothing for this long has been stopped or killed. */
static const uint64_t full_queue_timeout_ns = 10000000000;

struct LauncherQueue {
    LogQueue *shared;
    _Atomic(unsigned) references;
    bool is_described;          /* by a launcher, so the process is part of its run to the end */
    _Atomic(uint64_t) stuck_at; /* the `taken` that was waited on in vain, or UINT64_MAX */
};

/* Kept until the library is unloaded, for instances that are created once the log is out of reach.
 * OS_LOCK_LOG orders those who replace it, but for drop_latest(). */
static _Atomic(LauncherQueue *) latest;

/* A program may destroy its instance, enter a sandbox and create another. So once it has had one,
 * the library stays loaded, and this reference is never given up. */
static _Atomic(LauncherQueue *) pinned;

void launcher_queue_close(LauncherQueue *queue)
{
    if (!queue || --queue->references > 0)
        return;
    os_view_unmap((char *)queue->shared, LOG_QUEUE_SIZE);
    free(queue);
}

static void drop_latest(void)
{
    launcher_queue_close(atomic_exchange(&latest, NULL));
}

static LauncherQueue *refuse(OsError *error, const char *reason)
{
    os_fail_with(error, reason);
    return NULL;
}

static LauncherQueue *map_queue(const OsFile *file, OsError *error)
{
    static const char other_format[] = "it is not the log of this release's launcher";
    if (file->size < LOG_QUEUE_SIZE)
        return refuse(error, other_format);
    char *view = os_file_map(file, 0, LOG_QUEUE_SIZE, error);
    if (!view)
        return NULL;
    const bool is_log = memcmp(view, LOG_SIGNATURE, strlen(LOG_SIGNATURE)) == 0;
    LauncherQueue *queue = is_log ? malloc(sizeof *queue) : NULL;
    if (queue) {
        *queue = (LauncherQueue){(LogQueue *)view, 1, false, UINT64_MAX};
        return queue;
    }
    os_view_unmap(view, LOG_QUEUE_SIZE);
    return refuse(error, is_log ? "out of memory" : other_format);
}

static LauncherQueue *map_by_path(const char *path, uint64_t identity, OsError *error)
{
    OsFile file;
    if (!os_file_open(path, false, &file, error))
        return NULL;
    /* A process that outlives its launcher must not take another's file for the log. */
    LauncherQueue *queue = !identity || file.identity == identity
                               ? map_queue(&file, error)
                               : refuse(error, "another file has taken its place");
    os_file_close(&file);
    return queue;
}

/* The fd serves where the path leads nowhere, and the path where the fd has been closed. One of the
 * two arguments may be NULL. */
static LauncherQueue *find_queue(const char *path, const char *described, OsError *error)
{
    OsFile inherited = {.handle = -1};
    if (described) {
        char *fd;
        inherited.identity = strtoull(described, &fd, 10);
        inherited.handle = strtol(fd, NULL, 10);
    }
    LauncherQueue *queue;
    if (inherited.handle > 0 && os_file_refresh(&inherited))
        queue = map_queue(&inherited, error);
    else if (path)
        queue = map_by_path(path, inherited.identity, error);
    else
        queue = refuse(error, "its fd is closed, and its path is not in the environment");
    if (queue)
        queue->is_described = described != NULL;
    return queue;
}

/* Makes `found` the latest unless it is NULL, and returns a reference to the latest. */
static LauncherQueue *share_latest(LauncherQueue *found)
{
    os_global_lock(OS_LOCK_LOG);
    if (found)
        drop_latest();
    LauncherQueue *queue = found ? found : atomic_exchange(&latest, NULL);
    if (queue)
        queue->references++;
    latest = queue;
#ifdef _WIN32
    static bool is_dropped_at_unload;
    if (found && !is_dropped_at_unload)
        is_dropped_at_unload = atexit(drop_latest) == 0;
#endif
    os_global_unlock(OS_LOCK_LOG);
    return queue;
}

static LauncherQueue *open_queue(OsError *error)
{
    char *path = os_getenv(LAUNCHER_LOG_VARIABLE);
    char *described = os_getenv(LAUNCHER_LOG_FILE_VARIABLE);
    LauncherQueue *queue = LOAD(pinned);
    if (queue)
        queue->references++;
    else if (path || described)
        queue = share_latest(find_queue(path, described, error));
    free(described);
    free(path);
    return queue;
}

#ifndef _WIN32
/* The launcher takes a process that has this library but not the log for one that it cannot hear.
 */
__attribute__((constructor)) static void map_at_load(void)
{
    launcher_queue_close(open_queue(&(OsError){""}));
}

/* Not by atexit(), which a sanitizer replaces with one that calls into unloaded libraries. */
__attribute__((destructor)) static void drop_at_unload(void)
{
    drop_latest();
}
#endif

LauncherQueue *launcher_queue_open(void)
{
    OsError error = {""};
    LauncherQueue *queue = open_queue(&error);
    if (!queue && error.text[0])
        log_notice("this process cannot reach the launcher's log: %s.", error.text);
    LauncherQueue *none = NULL;
    if (queue && queue->is_described && atomic_compare_exchange_strong(&pinned, &none, queue)) {
        queue->references++;
        os_pin_module(&pinned);
    }
    return queue;
}

/* Returns whether the launcher has taken more than `taken`. */
static bool await_launcher(LauncherQueue *queue, uint32_t taken)
{
    const uint64_t start = os_nanoseconds();
    while (queue->shared->taken == taken) {
        if (queue->shared->is_closed || queue->stuck_at == taken)
            return false;
        if (os_nanoseconds() - start > full_queue_timeout_ns)
            queue->stuck_at = taken;
        os_sleep_millisecond();
    }
    return true;
}

bool launcher_queue_put(LauncherQueue *queue, const char *record, size_t size)
{
    LogQueue *shared = queue->shared;
    if (size > LOG_RING_SIZE)
        return false;
    uint32_t start;
    for (bool is_reserved = false; !is_reserved;) {
        const uint32_t taken = shared->taken;
        start = shared->reserved;
        if (start - taken <= LOG_RING_SIZE - size)
            is_reserved =
                atomic_compare_exchange_strong(&shared->reserved, &start, start + (uint32_t)size);
        else if (!await_launcher(queue, taken))
            return false;
    }
    for (uint32_t i = (uint32_t)size; i-- > 0;)
        STORE(*log_ring_byte(shared, start + i), record[i]);
    return true;
}

LauncherClaim launcher_queue_claim(LauncherQueue *queue)
{
    if (!queue)
        return 0;
    LogQueue *shared = queue->shared;
    const uint32_t process = (uint32_t)os_process_id();
    for (size_t i = 0; i < COUNT_OF(shared->claims); i++) {
        uint32_t nobody = 0;
        if (atomic_compare_exchange_strong(&shared->claims[i].process, &nobody, process)) {
            os_process_name(shared->claims[i].name, sizeof shared->claims[i].name);
            return i;
        }
    }
    shared->other_claims++;
    return COUNT_OF(shared->claims);
}

void launcher_queue_withdraw(LauncherQueue *queue, LauncherClaim claim)
{
    if (queue && claim < COUNT_OF(queue->shared->claims))
        queue->shared->claims[claim].process = 0;
    else if (queue)
        queue->shared->other_claims--;
}

LogTables *launcher_queue_tables(LauncherQueue *queue)
{
    return log_tables(queue->shared);
}
