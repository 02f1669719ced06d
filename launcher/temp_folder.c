#include "temp_folder.h"

#include "base/allocate.h"
#include "base/print.h"
#include "base/status.h"
#include "os/environment.h"
#include "system/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct Entry {
    struct Entry *older;
    char *path;
    bool is_lasting;
} Entry;

static const char *root;
static Entry *newest;

static const char *remember(char *path)
{
    Entry *entry = allocated(malloc(sizeof *entry));
    *entry = (Entry){newest, path, false};
    newest = entry;
    return path;
}

static char *create_root(void)
{
    static const char *const variables[] = {"TMPDIR", "TEMP", "TMP"};
    char *folder = NULL;
    for (size_t i = 0; !folder && i < COUNT_OF(variables); i++) {
        char *parent = os_getenv(variables[i]);
        folder = parent ? folder_create_private(parent) : NULL;
        free(parent);
    }
    if (!folder)
        folder = folder_create_private(NULL);
    if (!folder)
        folder = folder_create_private(".");
    if (!folder)
        fail(STATUS_LAUNCHER_FAILED, "cannot create a temporary folder: %s. Set TMPDIR.",
             strerror(errno));
    return folder;
}

static void remove_at_exit(void)
{
    temp_folder_remove(true);
}

static const char *temp_folder_path(void)
{
    if (!root) {
        root = remember(create_root());
        (void)atexit(remove_at_exit);
    }
    return root;
}

const char *temp_folder_file(const char *name)
{
    return remember(string_format("%s%c%s", temp_folder_path(), FOLDER_SEPARATOR, name));
}

const char *temp_folder_lasting_file(const char *name)
{
    const char *path = temp_folder_file(name);
    newest->is_lasting = true;
    return path;
}

void temp_folder_remove(bool is_run_over)
{
    while (newest) {
        Entry *entry = newest;
        newest = entry->older;
        if (is_run_over || !entry->is_lasting)
            file_remove(entry->path);
        free(entry->path);
        free(entry);
    }
    root = NULL;
}
