#include "os/call_site.h"

#include "os/compiler.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static bool is_vulkan_plumbing(const char *path)
{
    static const char *const prefixes[] = {"libvulkan.so", "vulkan-1.", "libVkLayer", "VkLayer"};
    const char *file = os_file_name(path);
    for (size_t i = 0; i < COUNT_OF(prefixes); i++) {
        if (strncmp(file, prefixes[i], strlen(prefixes[i])) == 0)
            return true;
    }
    return false;
}

const void *os_call_site(void)
{
    void *addresses[32];
    int count = os_return_addresses(addresses, (int)COUNT_OF(addresses));
    bool inside = false; /* A sanitizer's frames may come before the layer's own. */
    for (int i = 0; i < count; i++) {
        /* A return address can belong to the line after the call. */
        const char *site = (const char *)addresses[i] - 1;
        OsModule module;
        if (os_find_module(site, &module) && is_vulkan_plumbing(module.path))
            inside = true;
        else if (inside)
            return site;
    }
    return NULL;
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
