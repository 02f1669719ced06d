/* The duplicates that the layer keeps, in the order that the kernel gives their objects, so that a
 * handle is compared with at most nine. The caller holds OS_LOCK_PAYLOADS. */
#pragma once

#include "os/handle.h"

#include <stddef.h>

/* `kept` are duplicates of `object`, and stay where they are until they are removed. There are at
 * most RECORDS_PER_PROCESS. */
void kept_order_add(OsKept *kept, const OsObject *object);
void kept_order_remove(const OsKept *kept);

/* Those that `object` can be. Where the system gives no order, that is many. */
OsKept *const *kept_order_find(const OsObject *object, size_t *count);
