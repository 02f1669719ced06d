#include "os/mutex.h"

/* SRWLOCK_INIT is all zero. */
static OsMutex locks[OS_LOCK_COUNT];

void os_global_lock(OsGlobalLock lock)
{
    os_mutex_lock(&locks[lock]);
}

void os_global_unlock(OsGlobalLock lock)
{
    os_mutex_unlock(&locks[lock]);
}
