#include "report/launcher_tables.h"

#include "os/process.h"
#include "text/launcher_tables.h"

#include <string.h>

static LogDevice *claim_device(LogTables *tables, uint32_t state)
{
    for (size_t i = 0; i < COUNT_OF(tables->devices); i++) {
        uint32_t expected = state;
        if (atomic_compare_exchange_strong(&tables->devices[i].state, &expected, DEVICE_LIVE))
            return &tables->devices[i];
    }
    return NULL;
}

void launcher_view_open(LauncherView *view, LauncherQueue *queue)
{
    LogTables *tables = view->tables = queue ? launcher_queue_tables(queue) : NULL;
    if (!tables)
        return;
    view->process = (uint32_t)os_process_id();
    os_process_name(view->process_name, sizeof view->process_name);
    LogDevice *device = claim_device(tables, DEVICE_FREE);
    view->device = device = device ? device : claim_device(tables, DEVICE_RETIRED);
    if (!device)
        return;
    (void)launcher_view_begin_graph(view);
    device->number = view->number = ++tables->last_device_number;
    device->process = view->process;
    memcpy(device->process_name, view->process_name, sizeof view->process_name);
    launcher_view_end_graph(view, &(Graph){0});
}

void launcher_view_close(LauncherView *view, bool is_of_use)
{
    if (view->device)
        STORE(view->device->state, is_of_use ? DEVICE_RETIRED : DEVICE_FREE);
}

Graph launcher_view_begin_graph(LauncherView *view)
{
    LogDevice *device = view->device;
    device->version |= 1;
    atomic_thread_fence(memory_order_release); /* or on ARM, what follows could be seen first */
    return (Graph){.entries = device->entries,
                   .text = device->text,
                   .entry_count = COUNT_OF(device->entries),
                   .text_size = sizeof device->text};
}

void launcher_view_end_graph(LauncherView *view, const Graph *graph)
{
    LogDevice *device = view->device;
    device->entry_count = graph->entry_count;
    device->text_size = graph->text_size;
    STORE(device->version, LOAD(device->version) + 1);
}

static void copy_text(char *to, size_t capacity, const char *text)
{
    const size_t size = (size_t)smaller(strlen(text), capacity - 1);
    memcpy(to, text, size);
    to[size] = '\0';
}

LauncherMark launcher_view_enter(const LauncherView *view, const char *call, const char *object,
                                 Awaited what)
{
    LogTables *tables = view->tables;
    const uint32_t thread = (uint32_t)os_thread_id();
    for (size_t i = 0; i < COUNT_OF(tables->threads); i++) {
        LogThread *mark = &tables->threads[(thread + i) % COUNT_OF(tables->threads)];
        uint32_t expected = THREAD_FREE;
        if (!atomic_compare_exchange_strong(&mark->ticket, &expected, THREAD_FILLING))
            continue;
        atomic_thread_fence(memory_order_release);
        mark->call.what = what;
        mark->call.process = view->process;
        mark->call.thread = thread;
        mark->call.device = view->number;
        memcpy(mark->call.process_name, view->process_name, sizeof view->process_name);
        copy_text(mark->call.name, sizeof mark->call.name, call);
        copy_text(mark->call.object, sizeof mark->call.object, object ? object : "");
        STORE(mark->ticket, (uint32_t)larger(++mark->uses << 1, THREAD_FILLING + 1));
        return mark;
    }
    STORE(tables->has_overflowed, true);
    return NULL;
}

void launcher_view_leave(LauncherMark mark)
{
    if (mark)
        STORE(mark->ticket, THREAD_FREE);
}
