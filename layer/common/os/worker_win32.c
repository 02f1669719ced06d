#include "os/worker.h"

static DWORD WINAPI thread_main(void *argument)
{
    OsWorker *worker = argument;
    worker->run(worker->context);
    return 0;
}

bool os_worker_start(OsWorker *worker, void (*run)(void *context), void *context)
{
    *worker = (OsWorker){.run = run, .context = context};
    worker->wake = CreateEventW(NULL, FALSE, FALSE, NULL);
    if (!worker->wake)
        return false;
    worker->thread = CreateThread(NULL, 0, thread_main, worker, 0, NULL);
    if (!worker->thread)
        CloseHandle(worker->wake);
    return worker->thread != NULL;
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
    WaitForSingleObject(worker->thread, INFINITE);
    CloseHandle(worker->thread);
    CloseHandle(worker->wake);
}

/* ExitProcess() ends the other threads before it detaches any DLL. */
void os_worker_at_exit(void (*halt)(void *unused))
{
    (void)halt;
}
