#include "os/worker.h"

#include <stdatomic.h>
#include <stdlib.h>

/* A thread that takes longer than this to end is taken to be waiting for the loader lock. */
enum {
    THREAD_END_MS = 250
};

/* What the thread and os_worker_join() share. The last of them to let go frees it. */
typedef struct OsWorkerStart {
    _Atomic(OsWorker *) worker; /* taken by the thread, or by a join that cancels it */
    _Atomic(int) references;
    HANDLE returned; /* an event, set after `run` */
    HMODULE library; /* kept loaded by the thread, which may outlast the join */
} OsWorkerStart;

static void release(OsWorkerStart *start)
{
    if (--start->references > 0)
        return;
    CloseHandle(start->returned);
    free(start);
}

static DWORD WINAPI thread_main(void *argument)
{
    OsWorkerStart *start = argument;
    HMODULE library = start->library;
    OsWorker *worker = atomic_exchange(&start->worker, NULL);
    if (worker)
        worker->run(worker->context);
    SetEvent(start->returned);
    release(start);
    FreeLibraryAndExitThread(library, 0);
}

static bool start_thread(OsWorker *worker)
{
    static const char inside_library;
    OsWorkerStart *start = worker->start;
    if (!GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, &inside_library,
                            &start->library))
        return false;
    worker->thread = CreateThread(NULL, 0, thread_main, start, 0, NULL);
    if (!worker->thread)
        FreeLibrary(start->library);
    return worker->thread != NULL;
}

bool os_worker_start(OsWorker *worker, void (*run)(void *context), void *context)
{
    OsWorkerStart *start = calloc(1, sizeof *start);
    if (!start)
        return false;
    start->worker = worker;
    start->references = 2;
    start->returned = CreateEventW(NULL, TRUE, FALSE, NULL);
    *worker = (OsWorker){.run = run, .context = context, .start = start};
    worker->wake = CreateEventW(NULL, FALSE, FALSE, NULL);
    if (start->returned && worker->wake && start_thread(worker))
        return true;
    if (worker->wake)
        CloseHandle(worker->wake);
    if (start->returned)
        CloseHandle(start->returned);
    free(start);
    return false;
}

void os_worker_park(OsWorker *worker)
{
    WaitForSingleObject(worker->wake, INFINITE);
}

void os_worker_wake(OsWorker *worker)
{
    SetEvent(worker->wake);
}

void os_worker_join(OsWorker *worker)
{
    /* The thread's handle is for ExitProcess(), which ends a thread before `run` returns. */
    HANDLE either[] = {worker->thread, worker->start->returned};
    if (WaitForSingleObject(worker->thread, THREAD_END_MS) != WAIT_OBJECT_0 &&
        !atomic_exchange(&worker->start->worker, NULL))
        WaitForMultipleObjects(2, either, FALSE, INFINITE);
    release(worker->start);
    CloseHandle(worker->thread);
    CloseHandle(worker->wake);
}

/* ExitProcess() ends the other threads before it detaches any DLL. */
void os_worker_at_exit(void (*halt)(void *unused))
{
    (void)halt;
}
