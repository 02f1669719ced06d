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
} Entry;

static const char *root;
static Entry *newest;

static const char *remember(char *path)
{
    Entry *entry = allocated(malloc(sizeof *entry));
    *entry = (Entry){newest, path};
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

const char *temp_folder_path(void)
{
    if (!root) {
        root = remember(create_root());
        (void)atexit(temp_folder_remove);
    }
    return root;
}

const char *temp_folder_file(const char *name)
{
    char *path = string_format("%s%c%s", temp_folder_path(), FOLDER_SEPARATOR, name);
    for (char *slash = path + strlen(root) + 1; (slash = strchr(slash, '/')) != NULL; slash++) {
        *slash = '\0';
        if (folder_create(path))
            remember(string_format("%s", path));
        else if (errno != EEXIST)
            fail(STATUS_LAUNCHER_FAILED, "cannot create %s: %s", path, strerror(errno));
        *slash = FOLDER_SEPARATOR;
    }
    return remember(path);
}

void temp_folder_remove(void)
{
    while (newest) {
        Entry *entry = newest;
        newest = entry->older;
        file_remove(entry->path);
        free(entry->path);
        free(entry);
    }
    root = NULL;
}
