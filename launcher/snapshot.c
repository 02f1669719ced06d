#include "snapshot.h"

#include "base/allocate.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* A graph is written in microseconds, unless its process is stopped or killed in between. */
    COPY_ATTEMPTS = 10000
};

#define TERMINATE(array) ((array)[sizeof(array) - 1] = '\0')

void call_times_update(CallTimes *times, LogTables *tables, uint64_t now)
{
    for (size_t i = 0; i < COUNT_OF(tables->threads); i++) {
        const uint32_t ticket = LOAD(tables->threads[i].ticket);
        if (ticket != times->of[i].ticket) {
            times->of[i].ticket = ticket;
            times->of[i].since = now;
        }
    }
}

bool tables_are_crowded(LogTables *tables)
{
    size_t threads = 0;
    size_t devices = 0;
    for (size_t i = 0; i < COUNT_OF(tables->threads); i++)
        threads += LOAD(tables->threads[i].ticket) != THREAD_FREE;
    for (size_t i = 0; i < COUNT_OF(tables->devices); i++)
        devices += LOAD(tables->devices[i].state) == DEVICE_LIVE;
    return threads > COUNT_OF(tables->threads) / 2 || devices > COUNT_OF(tables->devices) / 2;
}

/* `running` is older than the tables, so only what was there in the last round is judged by it. */
void tables_forget_ended(LogTables *tables, const ProcessList *running)
{
    static uint32_t tickets[COUNT_OF(tables->threads)];
    static uint32_t numbers[COUNT_OF(tables->devices)];
    for (size_t i = 0; i < COUNT_OF(tables->threads); i++) {
        LogThread *thread = &tables->threads[i];
        uint32_t ticket = tickets[i];
        tickets[i] = LOAD(thread->ticket);
        if (ticket > THREAD_FILLING && !process_list_has(running, thread->call.process))
            atomic_compare_exchange_strong(&thread->ticket, &ticket, THREAD_FREE);
    }
    for (size_t i = 0; i < COUNT_OF(tables->devices); i++) {
        LogDevice *device = &tables->devices[i];
        uint32_t live = DEVICE_LIVE;
        if (!(LOAD(device->version) & 1) && numbers[i] == device->number &&
            !process_list_has(running, device->process))
            atomic_compare_exchange_strong(&device->state, &live, DEVICE_RETIRED);
        numbers[i] = device->number;
    }
}

static bool copy_call(LogThread *thread, uint32_t ticket, LogCall *call)
{
    *call = thread->call;
    atomic_thread_fence(memory_order_acquire);
    TERMINATE(call->name);
    TERMINATE(call->process_name);
    TERMINATE(call->object);
    return ticket > THREAD_FILLING && LOAD(thread->ticket) == ticket;
}

static bool copy_device(LogDevice *device, LogDevice *copy)
{
    for (int i = 0; i < COPY_ATTEMPTS && LOAD(device->state) != DEVICE_FREE; i++) {
        const uint32_t version = LOAD(device->version);
        memcpy(copy, device, sizeof *copy);
        atomic_thread_fence(memory_order_acquire);
        if (!(version & 1) && LOAD(device->version) == version)
            return true;
    }
    return false;
}

static Graph graph_of(LogDevice *device)
{
    TERMINATE(device->text);
    TERMINATE(device->process_name);
    return (Graph){.entries = device->entries,
                   .text = device->text,
                   .entry_count = (uint32_t)smaller(device->entry_count, COUNT_OF(device->entries)),
                   .text_size = (uint32_t)smaller(device->text_size, sizeof device->text),
                   .process = device->process,
                   .process_name = device->process_name};
}

Snapshot *snapshot_take(LogTables *tables, CallTimes *times, uint64_t now)
{
    Snapshot *snapshot = allocated(calloc(1, sizeof *snapshot));
    snapshot->calls = allocated(calloc(COUNT_OF(tables->threads), sizeof(BlockedCall)));
    snapshot->graphs = allocated(calloc(COUNT_OF(tables->devices), sizeof(Graph)));
    snapshot->devices = allocated(calloc(COUNT_OF(tables->devices), sizeof(LogDevice)));
    snapshot->has_overflowed = LOAD(tables->has_overflowed);
    call_times_update(times, tables, now);
    for (size_t i = 0; i < COUNT_OF(tables->threads); i++) {
        BlockedCall *call = &snapshot->calls[snapshot->call_count];
        call->since = times->of[i].since;
        snapshot->call_count += copy_call(&tables->threads[i], times->of[i].ticket, &call->call);
    }
    for (size_t i = 0; i < COUNT_OF(tables->devices); i++) {
        LogDevice *copy = &snapshot->devices[snapshot->graph_count];
        if (copy_device(&tables->devices[i], copy))
            snapshot->graphs[snapshot->graph_count++] = graph_of(copy);
    }
    return snapshot;
}

void snapshot_free(Snapshot *snapshot)
{
    if (!snapshot)
        return;
    free(snapshot->calls);
    free(snapshot->graphs);
    free(snapshot->devices);
    free(snapshot);
}

const Graph *snapshot_graph(const Snapshot *snapshot, uint32_t device_number)
{
    for (size_t i = 0; device_number && i < snapshot->graph_count; i++) {
        if (snapshot->devices[i].number == device_number)
            return &snapshot->graphs[i];
    }
    return NULL;
}
