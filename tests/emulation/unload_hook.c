/* A DLL that calls back while it is being unloaded, as its static destructors would run: under the
 * loader lock. */
#include <windows.h>

static void (*callback)(void);

__declspec(dllexport) void call_on_unload(void (*function)(void))
{
    callback = function;
}

BOOL WINAPI DllMain(HINSTANCE module, DWORD reason, void *reserved)
{
    (void)module, (void)reserved;
    if (reason == DLL_PROCESS_DETACH && callback)
        callback();
    return TRUE;
}
