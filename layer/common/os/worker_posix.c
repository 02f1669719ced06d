#include "os/worker.h"

#include <signal.h>
#include <unistd.h>

/* What atexit() calls. Sanitizers replace atexit() with one that forgets the library's handle, and
 * would call into a layer that has been unloaded. */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
int __cxa_atexit(void (*function)(void *), void *argument, void *library);
extern void *__dso_handle;
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void *thread_main(void *argument)
{
    OsWorker *worker = argument;
    worker->run(worker->context);
    return NULL;
}

bool os_worker_start(OsWorker *worker, void (*run)(void *context), void *context)
{
    *worker = (OsWorker){.run = run, .context = context, .process = getpid()};
    (void)sem_init(&worker->wake, 0, 0);
    sigset_t all;
    sigset_t previous;
    (void)sigfillset(&all);
    (void)pthread_sigmask(SIG_SETMASK, &all, &previous);
    bool started = pthread_create(&worker->thread, NULL, thread_main, worker) == 0;
    (void)pthread_sigmask(SIG_SETMASK, &previous, NULL);
    return started;
}

void os_worker_park(OsWorker *worker)
{
    (void)sem_wait(&worker->wake);
}

void os_worker_wake(OsWorker *worker)
{
    (void)sem_post(&worker->wake);
}

void os_worker_join(OsWorker *worker)
{
    if (worker->process == getpid())
        (void)pthread_join(worker->thread, NULL);
    (void)sem_destroy(&worker->wake);
}

void os_worker_at_exit(void (*halt)(void *unused))
{
    (void)__cxa_atexit(halt, NULL, &__dso_handle);
}
