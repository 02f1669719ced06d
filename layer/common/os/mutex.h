/* A non-recursive lock. It needs os_mutex_init(). */
#pragma once

#ifdef _WIN32
#include <windows.h>

typedef SRWLOCK OsMutex;
#define os_mutex_init(mutex) InitializeSRWLock(mutex)
#define os_mutex_destroy(mutex) ((void)(mutex))
#define os_mutex_lock(mutex) AcquireSRWLockExclusive(mutex)
#define os_mutex_unlock(mutex) ReleaseSRWLockExclusive(mutex)

#else
#include <pthread.h>

typedef pthread_mutex_t OsMutex;
#define os_mutex_init(mutex) ((void)pthread_mutex_init(mutex, NULL))
#define os_mutex_destroy(mutex) ((void)pthread_mutex_destroy(mutex))
#define os_mutex_lock(mutex) ((void)pthread_mutex_lock(mutex))
#define os_mutex_unlock(mutex) ((void)pthread_mutex_unlock(mutex))
#endif

/* The library's process-wide locks. A thread may take one only while it holds none that comes
 * later in this list. fork() takes them all, so a child never inherits one that is held. */
typedef enum OsGlobalLock {
    OS_LOCK_REGISTRY,
    OS_LOCK_PAYLOADS,
    OS_LOCK_TRACE,
    OS_LOCK_NAMES,
    OS_LOCK_REPORTERS,
    OS_LOCK_LOG,
    OS_LOCK_COUNT,
} OsGlobalLock;

void os_global_lock(OsGlobalLock lock);
void os_global_unlock(OsGlobalLock lock);
