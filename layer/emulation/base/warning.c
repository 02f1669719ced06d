#include "emulation/base/warning.h"

#include "names.h"
#include "os/mutex.h"
#include "os/output.h"

#include <stdio.h>
#include <string.h>

enum {
    LINE_CAPACITY = 2048 /* more than any warning takes */
};

/* Not through stdio: with a closed pipe as stderr, that would end the program. */
void print_warning(void *context, const char *text)
{
    (void)context;
    char line[LINE_CAPACITY];
    (void)snprintf(line, sizeof line, EMULATION_LAYER_NAME ": %s\n", text);
    os_global_lock(OS_LOCK_LOG);
    os_write_stderr(line, strlen(line));
    os_global_unlock(OS_LOCK_LOG);
}
