#include "os/mutex.h"

static OsMutex locks[OS_LOCK_COUNT];

static void lock_all(void)
{
    for (int i = 0; i < OS_LOCK_COUNT; i++)
        os_mutex_lock(&locks[i]);
}

static void unlock_all(void)
{
    for (int i = 0; i < OS_LOCK_COUNT; i++)
        os_mutex_unlock(&locks[i]);
}

/* The C library drops these fork handlers when the layer is unloaded. */
__attribute__((constructor)) static void create_locks(void)
{
    for (int i = 0; i < OS_LOCK_COUNT; i++)
        os_mutex_init(&locks[i]);
    (void)pthread_atfork(lock_all, unlock_all, unlock_all);
}

void os_global_lock(OsGlobalLock lock)
{
    os_mutex_lock(&locks[lock]);
}

void os_global_unlock(OsGlobalLock lock)
{
    os_mutex_unlock(&locks[lock]);
}
