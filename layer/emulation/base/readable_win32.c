#include "emulation/base/readable.h"

#include <windows.h>

bool copy_readable(void *to, const void *from, size_t size)
{
    HANDLE self = GetCurrentProcess();
    return ReadProcessMemory(self, from, to, size, NULL) ||
           ReadProcessMemory(self, from, to, size_within_page(from, size), NULL);
}
