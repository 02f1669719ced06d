/* A library whose constructor calls back into the test, under the dynamic linker's lock. */
#include <stdio.h>
#include <stdlib.h>

__attribute__((constructor)) static void on_load(void)
{
    const char *address = getenv("FENCEWATCH_TEST_ON_LOAD");
    void (*callback)(void) = NULL;
    if (address && sscanf(address, "%p", (void **)&callback) == 1)
        callback();
}
