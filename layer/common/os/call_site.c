#include "os/call_site.h"

#include "os/compiler.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const char *const vulkan_modules[] = {"libvulkan.so", "vulkan-1.", "libVkLayer", "VkLayer",
                                             NULL};
/* These start programs and threads. */
static const char *const system_modules[] = {"libc.so",      "libpthread.so", "ld-musl",
                                             "libstdc++.so", "libc++.so",     "KERNEL32.",
                                             "kernel32.",    "ntdll.",        NULL};

static bool is_in_one_of(const void *site, const char *const *prefixes)
{
    OsModule module;
    if (!os_find_module(site, &module))
        return false;
    const char *file = os_file_name(module.path);
    for (; *prefixes; prefixes++) {
        if (strncmp(file, *prefixes, strlen(*prefixes)) == 0)
            return true;
    }
    return false;
}

size_t os_call_stack(const void **sites, size_t capacity)
{
    void *addresses[40];
    const int depth = os_return_addresses(addresses, (int)COUNT_OF(addresses));
    bool inside = false; /* A sanitizer's frames may come before the layer's own. */
    size_t count = 0;
    for (int i = 0; i < depth && count < capacity; i++) {
        /* A return address can belong to the line after the call. */
        const char *site = (const char *)addresses[i] - 1;
        if (count > 0 && is_in_one_of(site, system_modules))
            break;
        if (is_in_one_of(site, vulkan_modules))
            inside = true;
        else if (inside)
            sites[count++] = site;
    }
    return count;
}

const void *os_call_site(void)
{
    const void *site = NULL;
    (void)os_call_stack(&site, 1);
    return site;
}

void os_describe_site(const void *site, char *text, size_t capacity)
{
    OsModule module;
    if (os_find_module(site, &module))
        (void)snprintf(text, capacity, "%s+0x%" PRIx64, module.path,
                       (uintptr_t)site - module.base + os_module_link_base(&module));
    else
        (void)snprintf(text, capacity, "?+0x%" PRIxPTR, (uintptr_t)site);
}
