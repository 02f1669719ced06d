/* The four structures that export a fence or a semaphore, as an fd or a Windows handle. They have
 * the same members, and their rules say the same things. */
#pragma once

#include "vuids/parameters.h"

/* `out` is pFd or pHandle. Finds the call's object and the handle type, and returns whether the
 * call may go down. */
bool check_export(Call *call, const void *info, const void *out, uint32_t *type);
