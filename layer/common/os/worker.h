/* A background thread that can be woken. */
#pragma once

#include <stdbool.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <pthread.h>
#include <semaphore.h>
#include <sys/types.h>
#endif

typedef struct OsWorker {
    void (*run)(void *context);
    void *context;
#ifdef _WIN32
    HANDLE thread, wake;
    struct OsWorkerStart *start;
#else
    pthread_t thread;
    sem_t wake;
    pid_t process;
#endif
} OsWorker;

/* Runs `run` on a new thread, which takes none of the program's signals. False if it cannot. */
bool os_worker_start(OsWorker *worker, void (*run)(void *context), void *context);

/* For the worker itself: blocks until os_worker_wake(). A wake that came first counts, and it may
 * also return for no reason. */
void os_worker_park(OsWorker *worker);
void os_worker_wake(OsWorker *worker);

/* Waits for `run` to return, except in the child of a fork(), which has no such thread.
 * On Windows it may be called under the loader lock, where a thread can neither start nor end:
 * then a thread that has not started never calls `run`. */
void os_worker_join(OsWorker *worker);

/* Where exit() lets threads run on while it tears libraries down, has it call `halt` before the
 * destructors of the libraries that are loaded by now. Unloading the layer calls it too. */
void os_worker_at_exit(void (*halt)(void *unused));
