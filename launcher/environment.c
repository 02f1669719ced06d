/* Current loaders stack layers as VK_INSTANCE_LAYERS lists them and, of two manifests with one
 * name, take the first. Loader 1.3.239 stacks them as it finds them, and takes the last. So the
 * installed manifests go at the start of the search, and the launcher's own copies at its end.
 *
 * All are in the installation. A variable outlives the run in any daemon that inherits it, and must
 * not then name a temporary folder that another user could make again. */
#include "environment.h"

#include "base/allocate.h"
#include "base/print.h"
#include "base/status.h"
#include "manifest.h"
#include "names.h"
#include "os/environment.h"
#include "os/output.h"
#include "system/files.h"
#include "system/variables.h"
#include "temp_folder.h"
#include "text/span.h"

#include <stdlib.h>
#include <string.h>

#define OWN_FOLDER "fencewatch"
/* The validation layer's library under a name that is found only at the start of the search, so
 * that loader 1.3.239 too puts it above the Khronos layer. */
#define FIRST_LAYER_NAME "VK_LAYER_FENCEWATCH_first"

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

/* Adds the manifest to `list` if it names the library that the installed one names, which is not so
 * after that has been edited. */
static bool add_manifest(Text *list, const char *data, const char *folder, const char *name,
                         const char *layer, Width width)
{
    char *installed = manifest_path(data, MANIFEST_FOLDER, layer, width);
    char *path = manifest_path(data, folder, name, width);
    char *wanted = manifest_library(installed, true);
    char *named = manifest_library(path, false);
    const bool agrees = named && strcmp(named, wanted) == 0;
    if (agrees)
        add_item(list, LIST_SEPARATOR, span_of(path));
    free(named);
    free(wanted);
    free(path);
    free(installed);
    return agrees;
}

/* The same for every width. The loader passes over those that do not fit its program. */
static bool add_manifests(Text *list, const char *data, const char *folder, const char *name,
                          const char *layer)
{
    const Widths widths = manifest_widths(data);
    bool all_agree = true;
    for (size_t i = 0; i < widths.count; i++)
        all_agree &= add_manifest(list, data, folder, name, layer, widths.list[i]);
    return all_agree;
}

static bool add_both_layers(Text *list, const char *data, const char *folder)
{
    const bool has_validation = add_manifests(list, data, folder, "validation", "validation");
    return add_manifests(list, data, folder, "emulation", "emulation") && has_validation;
}

/* A path with the lists' separator in it is reached through a link. */
static char *searchable_data_folder(void)
{
    char *data = manifest_data_folder();
    if (!strchr(data, LIST_SEPARATOR))
        return data;
    const char *link = temp_folder_lasting_file("share");
    if (strchr(link, LIST_SEPARATOR) || !file_link(link, data))
        fail(STATUS_LAUNCHER_FAILED,
             "the loader cannot search %s, which has a \"%c\" in it. Move the installation.", data,
             LIST_SEPARATOR);
    free(data);
    return string_format("%s", link);
}

/* Returns whether FIRST_LAYER_NAME is to be enabled. */
static bool add_search_paths(void)
{
    char *data = searchable_data_folder();
    Text first;
    Text last;
    text_init(&first);
    text_init(&last);
    const bool has_first = add_manifests(&first, data, OWN_FOLDER, "first", "validation");
    add_both_layers(&first, data, MANIFEST_FOLDER);
    const bool has_copies = add_both_layers(&last, data, OWN_FOLDER "/" MANIFEST_FOLDER);
    surround("VK_ADD_LAYER_PATH", LIST_SEPARATOR, first.data, "", "");
    if (variable_exists("VK_LAYER_PATH")) /* which hides every other place */
        surround("VK_LAYER_PATH", LIST_SEPARATOR, first.data, "", last.data);
    if (has_copies && FOLDER_SEPARATOR == '/') {
        char *own = string_format("%s/" OWN_FOLDER, data);
        surround("XDG_DATA_DIRS", LIST_SEPARATOR, "", "/usr/local/share:/usr/share", own);
        free(own);
    }
    text_free(&first);
    text_free(&last);
    free(data);
    return has_first;
}

/* Returns whether emulation is among them, which the user's own list can also bring about. */
static bool list_layers(bool emulate, bool has_first)
{
    char *theirs = os_getenv("VK_INSTANCE_LAYERS");
    Text list;
    text_init(&list);
    add_item(&list, LIST_SEPARATOR, span_of(has_first ? FIRST_LAYER_NAME : ""));
    add_item(&list, LIST_SEPARATOR, span_of(VALIDATION_LAYER_NAME));
    for (Span rest = span_of(theirs ? theirs : ""); rest.size > 0;) {
        Span name = span_take_until(&rest, LIST_SEPARATOR);
        span_take_prefix(&rest, (const char[]){LIST_SEPARATOR, '\0'});
        if (span_is(name, EMULATION_LAYER_NAME))
            emulate = true;
        else if (!span_is(name, VALIDATION_LAYER_NAME) && !span_is(name, FIRST_LAYER_NAME))
            add_item(&list, LIST_SEPARATOR, name);
    }
    add_item(&list, LIST_SEPARATOR, span_of(emulate ? EMULATION_LAYER_NAME : ""));
    set_list("VK_INSTANCE_LAYERS", &list);
    free(theirs);
    return emulate;
}

void environment_add_layers(bool emulate)
{
    const bool has_first = add_search_paths();
    char *ours =
        string_format("%s%s%s", has_first ? FIRST_LAYER_NAME "," : "", VALIDATION_LAYER_NAME,
                      list_layers(emulate, has_first) ? "," EMULATION_LAYER_NAME : "");
    char *disabled = os_getenv("VK_LOADER_LAYERS_DISABLE");
    if (disabled)
        surround("VK_LOADER_LAYERS_ENABLE", ',', ours, "", "");
    free(disabled);
    free(ours);
}

void environment_add_trace(const char *path)
{
    char *absolute = allocated(os_absolute_path(path));
    variable_set("VK_FENCEWATCH_VALIDATION_TRACE_FILENAME", absolute);
    free(absolute);
}

void environment_add_backtraces(void)
{
    variable_set("VK_FENCEWATCH_VALIDATION_BACKTRACES", "true");
}
