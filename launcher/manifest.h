/* The manifests of the installation that this launcher belongs to. The caller frees each result. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define MANIFEST_FOLDER "vulkan/explicit_layer.d"

/* The layers for programs with one size of pointer. */
typedef struct Width {
    unsigned bits;
    const char *suffix; /* of their files' names */
} Width;

typedef struct Widths {
    Width list[2];
    size_t count;
} Widths;

/* The absolute path of the installation's data folder, such as /usr/share. A failure ends the
 * launcher. */
char *manifest_data_folder(void);

/* Those that are installed, the launcher's own first. */
Widths manifest_widths(const char *data);

/* Where the manifest `name`, such as "validation", belongs in that folder of `data`. */
char *manifest_path(const char *data, const char *folder, const char *name, Width width);

/* The absolute path of the library that a manifest names. If either is missing, this gives NULL, or
 * ends the launcher if it `is_needed`. */
char *manifest_library(const char *path, bool is_needed);
