#include "os/call_site.h"

#include <dlfcn.h>
#include <execinfo.h>
#include <link.h>
#include <stdio.h>
#include <unistd.h>

int os_return_addresses(void **addresses, int capacity)
{
    return backtrace(addresses, capacity);
}

bool os_find_module(const void *address, OsModule *module)
{
    Dl_info info;
    struct link_map *map = NULL;
    if (!dladdr1(address, &info, (void **)&map, RTLD_DL_LINKMAP) || !map)
        return false;
    module->base = map->l_addr;

    /* The program itself has no name in the link map, and argv[0] need not be a path. */
    ssize_t length =
        map->l_name[0] ? -1 : readlink("/proc/self/exe", module->path, sizeof module->path - 1);
    if (length > 0)
        module->path[length] = '\0';
    else
        (void)snprintf(module->path, sizeof module->path, "%s", info.dli_fname);
    return true;
}

uint64_t os_module_link_base(const OsModule *module)
{
    (void)module; /* l_addr is already the distance from the file's addresses. */
    return 0;
}

void os_pin_module(const void *address)
{
    Dl_info info;
    if (dladdr(address, &info))
        (void)dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}
