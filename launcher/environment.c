/* Current loaders stack layers as VK_INSTANCE_LAYERS lists them and, of two manifests with one
 * name, take the first. Loader 1.3.239 stacks them as it finds them, and takes the last. So copies
 * of the manifests go at both ends of the search, each in a folder of its own, with validation
 * before emulation. */
#include "environment.h"

#include "base/allocate.h"
#include "base/print.h"
#include "base/status.h"
#include "manifest.h"
#include "names.h"
#include "os/environment.h"
#include "os/output.h"
#include "result_file.h"
#include "system/files.h"
#include "system/variables.h"
#include "temp_folder.h"
#include "text/span.h"

#include <stdlib.h>
#include <string.h>

#define MANIFEST_FOLDER "vulkan/explicit_layer.d"

static void add_item(Text *list, char separator, Span item)
{
    if (item.size > 0 && list->length > 0)
        text_add(list, "%c", separator);
    text_add(list, "%.*s", (int)item.size, item.start);
}

static void set_list(const char *name, Text *list)
{
    char *value = string_take(list);
    variable_set(name, value);
    free(value);
}

/* `usual` stands for a variable that is unset or empty. */
static void surround(const char *name, char separator, const char *before, const char *usual,
                     const char *after)
{
    char *theirs = os_getenv(name);
    Text list;
    text_init(&list);
    add_item(&list, separator, span_of(before));
    add_item(&list, separator, span_of(theirs ? theirs : usual));
    add_item(&list, separator, span_of(after));
    set_list(name, &list);
    free(theirs);
}

/* Lists of the folders that hold the copies for one end of the search. */
typedef struct Copies {
    Text manifest_folders;
    Text data_folders; /* from which MANIFEST_FOLDER leads to those */
} Copies;

static void copy_manifest(Copies *copies, const char *end, const char *layer)
{
    char *name = string_format("VkLayer_fencewatch_%s.json", layer);
    char *manifest = manifest_read(name);
    char *relative = string_format("%s/%s/" MANIFEST_FOLDER "/%s", end, layer, name);
    const char *path = temp_folder_file(relative);
    ResultFile copy = result_file_open(path);
    result_file_write(&copy, manifest);
    if (!result_file_close(&copy))
        exit(STATUS_LAUNCHER_FAILED);

    size_t size = strlen(path) - strlen(name) - 1;
    add_item(&copies->manifest_folders, LIST_SEPARATOR, (Span){path, size});
    add_item(&copies->data_folders, LIST_SEPARATOR, (Span){path, size - sizeof MANIFEST_FOLDER});
    free(relative);
    free(manifest);
    free(name);
}

static void copies_make(Copies *copies, const char *end)
{
    text_init(&copies->manifest_folders);
    text_init(&copies->data_folders);
    copy_manifest(copies, end, "validation");
    copy_manifest(copies, end, "emulation");
}

static void copies_free(Copies *copies)
{
    text_free(&copies->manifest_folders);
    text_free(&copies->data_folders);
}

static void add_search_paths(void)
{
    if (strchr(temp_folder_path(), LIST_SEPARATOR))
        fail(STATUS_LAUNCHER_FAILED,
             "the loader cannot search %s, which has a \"%c\" in it. Set TMPDIR to another folder.",
             temp_folder_path(), LIST_SEPARATOR);
    Copies first;
    Copies last;
    copies_make(&first, "first");
    copies_make(&last, "last");
    surround("VK_ADD_LAYER_PATH", LIST_SEPARATOR, first.manifest_folders.data, "", "");
    if (variable_exists("VK_LAYER_PATH")) /* which hides every other place */
        surround("VK_LAYER_PATH", LIST_SEPARATOR, first.manifest_folders.data, "",
                 last.manifest_folders.data);
#ifndef _WIN32
    surround("XDG_DATA_DIRS", LIST_SEPARATOR, "", "/usr/local/share:/usr/share",
             last.data_folders.data);
#endif
    copies_free(&first);
    copies_free(&last);
}

/* Returns whether emulation is among them, which the user's own list can also bring about. */
static bool list_layers(bool emulate)
{
    char *theirs = os_getenv("VK_INSTANCE_LAYERS");
    Text list;
    text_init(&list);
    text_add(&list, VALIDATION_LAYER_NAME);
    for (Span rest = span_of(theirs ? theirs : ""); rest.size > 0;) {
        Span name = span_take_until(&rest, LIST_SEPARATOR);
        span_take_prefix(&rest, (const char[]){LIST_SEPARATOR, '\0'});
        if (span_is(name, EMULATION_LAYER_NAME))
            emulate = true;
        else if (!span_is(name, VALIDATION_LAYER_NAME))
            add_item(&list, LIST_SEPARATOR, name);
    }
    add_item(&list, LIST_SEPARATOR, span_of(emulate ? EMULATION_LAYER_NAME : ""));
    set_list("VK_INSTANCE_LAYERS", &list);
    free(theirs);
    return emulate;
}

void environment_add_layers(bool emulate)
{
    add_search_paths();
    const char *ours = list_layers(emulate) ? VALIDATION_LAYER_NAME "," EMULATION_LAYER_NAME
                                            : VALIDATION_LAYER_NAME;
    char *disabled = os_getenv("VK_LOADER_LAYERS_DISABLE");
    if (disabled)
        surround("VK_LOADER_LAYERS_ENABLE", ',', ours, "", "");
    free(disabled);
}

void environment_add_trace(const char *path)
{
    char *absolute = allocated(os_absolute_path(path));
    variable_set("VK_FENCEWATCH_VALIDATION_TRACE_FILENAME", absolute);
    free(absolute);
}
