/* VkFenceGetFdInfoKHR and VkFenceGetWin32HandleInfoKHR, whose rules say the same things. */
#pragma once

#include "vuids/parameters.h"

/* The two structures have the same members. `out` is pFd or pHandle. Returns whether the
 * call may go down. */
bool check_export(Call *call, const void *info, const void *out);
