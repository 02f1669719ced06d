/* The layer has no messenger: what it has to say goes to stderr. */
#pragma once

/* Thread-safe. It is a SettingsWarning, and ignores `context`. */
void print_warning(void *context, const char *text);
