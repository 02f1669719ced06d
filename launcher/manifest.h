/* The manifests of the installation that this launcher belongs to. */
#pragma once

/* The manifest of that file name, changed to work from any folder. The caller frees it. A missing
 * manifest or library ends the launcher. */
char *manifest_read(const char *name);
