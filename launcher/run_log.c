#include "run_log.h"

#include "base/allocate.h"
#include "base/print.h"
#include "base/status.h"
#include "os/clock.h"
#include "os/mapped_file.h"
#include "snapshot.h"
#include "system/files.h"
#include "system/program.h"
#include "system/variables.h"
#include "temp_folder.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    BUSY_PAUSE_NS = 1000 * 1000,
    IDLE_PAUSE_NS = 20 * 1000 * 1000,
    SEARCH_PAUSE_NS = 50 * 1000 * 1000,
    /* Where there are many processes, a search is slow. It may take this share of the time. */
    SEARCH_SHARE = 50,
    LONGEST_SEARCH_PAUSE_NS = 1000 * 1000 * 1000,
};

struct RunLog {
    const char *path;
    FILE *records;
    OsFile file;
    LogQueue *queue;
    uint32_t taken; /* the program can overwrite the queue's */
    int write_error;
    uint64_t next_search;
    NamedProcesses without_log;
    CallTimes call_times;
    char piece[LOG_RING_SIZE];
};

static void describe_to_program(const RunLog *log)
{
    char *file =
        string_format("%" PRIu64 " %d", log->file.identity, shared_file_pass(log->records));
    variable_set(LAUNCHER_LOG_VARIABLE, log->path);
    variable_set(LAUNCHER_LOG_FILE_VARIABLE, file);
    free(file);
}

/* The queue takes its disk space now, so that no store into it can fail for lack of any. */
static bool create_queue(RunLog *log, OsError *error)
{
    static const char head[LOG_RING_START] = LOG_SIGNATURE;
    if (!os_file_open(log->path, false, &log->file, error) || !os_file_lock(&log->file, error))
        return false;
    bool is_whole = os_file_append(&log->file, head, sizeof head, error);
    while (is_whole && log->file.size < LOG_QUEUE_SIZE)
        is_whole =
            os_file_append(&log->file, log->piece,
                           (size_t)smaller(LOG_QUEUE_SIZE - log->file.size, LOG_RING_SIZE), error);
    if (is_whole)
        log->queue = (LogQueue *)os_file_map(&log->file, 0, LOG_QUEUE_SIZE, error);
    os_file_unlock(&log->file);
    return log->queue != NULL;
}

RunLog *run_log_create(void)
{
    RunLog *log = allocated(calloc(1, sizeof *log));
    char *name = file_secret_name(LAUNCHER_LOG_PREFIX);
    log->path = name ? temp_folder_file(name) : "a name for its log";
    log->records = name ? shared_file_create(log->path) : NULL;
    free(name);
    OsError error;
    if (!log->records || !create_queue(log, &error))
        fail(STATUS_LAUNCHER_FAILED, "cannot create %s: %s", log->path,
             log->records ? error.text : strerror(errno));
    shared_view_guard(log->queue, LOG_QUEUE_SIZE);
    describe_to_program(log);
    return log;
}

/* A program that cuts the file short takes the queue away, even if the file grows again. */
static bool has_queue(RunLog *log)
{
    return os_file_refresh(&log->file) && log->file.size >= LOG_QUEUE_SIZE &&
           memcmp(log->queue->signature, LOG_SIGNATURE, sizeof log->queue->signature) == 0;
}

/* Stops at a record that is still being written, unless this is the last time. What a writer has
 * left unfinished by then reads as damage. */
static size_t take_records(RunLog *log, bool is_last)
{
    const size_t reserved = smaller(log->queue->reserved - log->taken, LOG_RING_SIZE);
    size_t size = 0;
    for (; size < reserved; size++) {
        _Atomic(char) *byte = log_ring_byte(log->queue, log->taken + (uint32_t)size);
        log->piece[size] = LOAD(*byte);
        if (!log->piece[size] && !is_last)
            break;
        STORE(*byte, 0);
    }
    log->taken += (uint32_t)size;
    log->queue->taken = log->taken;
    return size;
}

/* Returns whether there were any. */
static bool store_records(RunLog *log, bool is_last)
{
    const size_t size = has_queue(log) ? take_records(log, is_last) : 0;
    if (size > 0 &&
        (fseek(log->records, 0, SEEK_END) != 0 ||
         fwrite(log->piece, 1, size, log->records) != size || fflush(log->records) != 0))
        log->write_error = errno ? errno : EIO;
    return size > 0;
}

/* A process that is killed leaves its places in the tables taken. */
static void make_room_in_tables(LogTables *tables)
{
    if (!tables_are_crowded(tables))
        return;
    ProcessList running = program_processes_by_every_id();
    tables_forget_ended(tables, &running);
    process_list_free(&running);
}

uint64_t run_log_tend(RunLog *log)
{
    const bool is_busy = store_records(log, false);
    const uint64_t now = os_nanoseconds();
    LogTables *tables = has_queue(log) ? log_tables(log->queue) : NULL;
    if (tables)
        call_times_update(&log->call_times, tables, now);
    if (now >= log->next_search) {
        if (tables)
            make_room_in_tables(tables);
        program_find_without_log(&log->without_log);
        const uint64_t pause = (os_nanoseconds() - now) * SEARCH_SHARE;
        log->next_search = now + smaller(larger(pause, SEARCH_PAUSE_NS), LONGEST_SEARCH_PAUSE_NS);
    }
    return now + (is_busy ? BUSY_PAUSE_NS : IDLE_PAUSE_NS);
}

Interruption run_log_interrupt(RunLog *log, InterruptionCause cause)
{
    Interruption now = {.cause = cause, .time = os_nanoseconds()};
    Snapshot *snapshot =
        has_queue(log) ? snapshot_take(log_tables(log->queue), &log->call_times, now.time) : NULL;
    now.snapshot = snapshot;
    now.running = program_processes_by_every_id();
    for (size_t i = 0; snapshot && i < snapshot->graph_count; i++) {
        Graph *graph = &snapshot->graphs[i];
        graph->has_ended = !process_list_has(&now.running, graph->process);
        /* A signal may have ended it just now, in the very state that is to be explained. */
        graph->is_abandoned = graph->has_ended && cause == INTERRUPTED_BY_TIMEOUT;
    }
    for (size_t i = 0; snapshot && i < snapshot->call_count; i++) {
        BlockedCall *blocked = &snapshot->calls[i];
        program_thread_name(blocked->call.process, blocked->call.thread, blocked->thread_name,
                            sizeof blocked->thread_name);
    }
    return now;
}

void interruption_free(Interruption *interruption)
{
    process_list_free(&interruption->running);
    snapshot_free(interruption->snapshot);
}

static Findings *read_records(RunLog *log, const Interruption *interruption, ResultFile *json)
{
    clearerr(log->records);
    (void)fseek(log->records, LOG_QUEUE_SIZE, SEEK_SET);
    return findings_read(log->records, interruption, &log->without_log, json);
}

Findings *run_log_read(RunLog *log, const Interruption *interruption)
{
    store_records(log, false);
    return read_records(log, interruption, &(ResultFile){0});
}

static void add_claims(Gaps *gaps, LogQueue *queue)
{
    for (size_t i = 0; i < COUNT_OF(queue->claims); i++) {
        const LogClaim *claim = &queue->claims[i];
        const uint32_t process = claim->process;
        if (process)
            named_processes_add(&gaps->undelivered, process, claim->name, sizeof claim->name);
    }
    gaps->others_undelivered = queue->other_claims != 0;
}

static void add_unheard(Gaps *gaps, const NamedProcesses *without_log)
{
    for (size_t i = 0; i < without_log->count; i++) {
        const NamedProcess *process = &without_log->list[i];
        if (!process->is_excused)
            named_processes_add(&gaps->unheard, process->id, process->name, sizeof process->name);
    }
}

Findings *run_log_finish(RunLog *log, const Interruption *interruption, ResultFile *json)
{
    program_find_without_log(&log->without_log);
    /* The claims come first: one that is withdrawn by now has its record in the queue. */
    Gaps gaps = {.is_removed = !has_queue(log)};
    if (!gaps.is_removed) {
        log->queue->is_closed = true;
        add_claims(&gaps, log->queue);
    }
    store_records(log, true);
    Findings *findings = read_records(log, interruption, json);
    os_view_unmap((char *)log->queue, LOG_QUEUE_SIZE);
    os_file_close(&log->file);
    gaps.is_removed |= !shared_file_close(log->records, log->path);
    gaps.write_error = log->write_error;
    findings->gaps = gaps;
    add_unheard(&findings->gaps, &log->without_log);
    named_processes_free(&log->without_log);
    free(log);
    return findings;
}
