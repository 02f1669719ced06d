/* Reading memory whose extent is not known. The kernel does the reading, so nothing can fault. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* No page is smaller, and every page size is a multiple. */
enum {
    SMALLEST_PAGE = 4096
};

/* How many of `size` bytes lie before the first place where readable memory could end. */
static inline size_t size_within_page(const void *start, size_t size)
{
    size_t rest = SMALLEST_PAGE - (uintptr_t)start % SMALLEST_PAGE;
    return rest < size ? rest : size;
}

/* Copies `size` bytes, at most SMALLEST_PAGE, or fewer if readable memory ends. False if the system
 * refuses. */
bool copy_readable(void *to, const void *from, size_t size);
