/* A device's part of the tables in the launcher's log. It makes no system call after it is opened.
 * Thread-safe, except where it says. */
#pragma once

#include "hang/graph.h"
#include "report/launcher_queue.h"

/* A zeroed one has no launcher. */
typedef struct LauncherView {
    struct LogTables *tables;
    struct LogDevice *device; /* NULL if there was no room */
    uint32_t number;          /* of that, or 0 */
    uint32_t process;
    char process_name[32];
} LauncherView;

/* `queue` may be NULL. */
void launcher_view_open(LauncherView *view, LauncherQueue *queue);
/* The last graph stays if it `is_of_use` to the waits of others. */
void launcher_view_close(LauncherView *view, bool is_of_use);

/* For one thread at a time, and a view with a `device`. The graph's counts are its room, and the
 * caller lowers them to what it has written. */
Graph launcher_view_begin_graph(LauncherView *view);
void launcher_view_end_graph(LauncherView *view, const Graph *graph);

/* Shows this thread as being in `call` until it leaves. `object` may be NULL, and so may the
 * result.
 */
typedef struct LogThread *LauncherMark;
LauncherMark launcher_view_enter(const LauncherView *view, const char *call, const char *object,
                                 Awaited what);
void launcher_view_leave(LauncherMark mark);
