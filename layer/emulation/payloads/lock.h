/* One lock guards all that the layer knows of fences and semaphores. It is process-wide so that
 * fork() takes it. It is never held while the layer blocks, submits or presents. */
#pragma once

#include "os/mutex.h"

static inline void emulation_lock(void)
{
    os_global_lock(OS_LOCK_PAYLOADS);
}

static inline void emulation_unlock(void)
{
    os_global_unlock(OS_LOCK_PAYLOADS);
}
