/* Where in the application the current Vulkan call came from. Thread-safe, and slow. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Addresses inside the call instructions that led here, innermost first. They begin with the first
 * that belongs to neither the loader nor a layer, and end before the C or C++ library's. Returns
 * how many.
 */
size_t os_call_stack(const void **sites, size_t capacity);

/* The first of those, or NULL. */
const void *os_call_site(void);

/* Writes "module+0xoffset", where the offset is what `addr2line -e module` takes. */
void os_describe_site(const void *site, char *text, size_t capacity);

/* Keeps the library that holds `address` loaded for good. */
void os_pin_module(const void *address);

/* What follows the last separator of either platform. */
static inline const char *os_file_name(const char *path)
{
    const char *file = path;
    for (const char *c = path; *c; c++) {
        if (*c == '/' || *c == '\\')
            file = c + 1;
    }
    return file;
}

/* For call_site.c, from the platform's file. */
typedef struct OsModule {
    char path[1024];
    uintptr_t base;
} OsModule;

int os_return_addresses(void **addresses, int capacity);
bool os_find_module(const void *address, OsModule *module);
/* The address that the module's file gives to `module->base`. */
uint64_t os_module_link_base(const OsModule *module);
