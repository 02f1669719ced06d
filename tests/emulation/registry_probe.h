/* One Registry, for tests in C++, which cannot include its C11 atomics. */
#pragma once

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

bool probe_add(const void *key, void *value);
void probe_remove(const void *key);
void *probe_find(const void *key);

/* The pages, as a look-up goes through them: the first follows NULL, and NULL follows the last. */
void *probe_page_after(void *page);

#ifdef __cplusplus
}
#endif
