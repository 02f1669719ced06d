/* How a test finds the scripted driver. Only this file depends on where the build folder is. */
#include "scripted_driver.h"

#include <cstdlib>

#ifndef _WIN32
#include <dlfcn.h>
#endif

namespace scripted
{

const char *manifest_path()
{
    return SCRIPTED_DRIVER_MANIFEST;
}

Driver &driver()
{
    static Driver *const loaded = [] {
#ifdef _WIN32
        HMODULE library = LoadLibraryA(SCRIPTED_DRIVER_LIBRARY);
        auto symbol = reinterpret_cast<void (*)()>(GetProcAddress(library, "scripted_control"));
#else
        void *library = dlopen(SCRIPTED_DRIVER_LIBRARY, RTLD_NOW);
        void *symbol = library ? dlsym(library, "scripted_control") : nullptr;
#endif
        if (!symbol)
            std::abort();
        return reinterpret_cast<Driver *(*)()>(symbol)();
    }();
    return *loaded;
}

} // namespace scripted
