/* NtQueryObject, which tells a kernel object's type and name. */
#pragma once

#include <stdbool.h>
#include <windows.h>

typedef enum ObjectQuery {
    OBJECT_QUERY_NAME = 1,
    OBJECT_QUERY_TYPE = 2,
} ObjectQuery;

/* Both answers start with a counted string, which points into `rest`. */
typedef struct ObjectAnswer {
    USHORT bytes, capacity;
    const WCHAR *text;
    char rest[1024];
} ObjectAnswer;

/* False on failure, and for an answer that does not fit. */
static inline bool query_object(HANDLE handle, ObjectQuery query, ObjectAnswer *answer)
{
    typedef LONG(WINAPI * Function)(HANDLE, int, void *, ULONG, ULONG *);
    FARPROC address = GetProcAddress(GetModuleHandleW(L"ntdll.dll"), "NtQueryObject");
    return address && ((Function)(void (*)(void))address)(handle, (int)query, answer,
                                                          sizeof *answer, NULL) >= 0;
}
