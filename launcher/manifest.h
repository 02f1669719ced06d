/* The manifests of the installation that this launcher belongs to. The caller frees each result. */
#pragma once

#include <stdbool.h>

/* The absolute path of the installation's data folder, such as /usr/share. A failure ends the
 * launcher. */
char *manifest_data_folder(void);

/* The absolute path of the library that a manifest names. If either is missing, this gives NULL, or
 * ends the launcher if it `is_needed`. */
char *manifest_library(const char *path, bool is_needed);
