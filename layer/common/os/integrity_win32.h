/* This process's integrity level, which is how Windows tells that it runs elevated. */
#pragma once

#include <windows.h>

/* Comparable with SECURITY_MANDATORY_MEDIUM_RID and its kin. 0, the lowest, if it is unknown. */
static inline DWORD os_integrity_level(void)
{
    HANDLE token = NULL;
    if (!OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &token))
        return 0;
    union {
        TOKEN_MANDATORY_LABEL mandatory;
        char room[sizeof(TOKEN_MANDATORY_LABEL) + SECURITY_MAX_SID_SIZE];
    } label;
    DWORD size = 0;
    BOOL known = GetTokenInformation(token, TokenIntegrityLevel, &label, sizeof(label), &size);
    CloseHandle(token);
    return known ? *GetSidSubAuthority(label.mandatory.Label.Sid, 0) : 0;
}
