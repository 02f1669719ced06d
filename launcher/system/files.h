/* Files and folders. Paths are UTF-8 on Windows. A failure gives NULL or false, and sets errno. The
 * caller frees each `char *`. The program inherits none of these files unasked. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#ifdef _WIN32
#define FOLDER_SEPARATOR '\\'
#else
#define FOLDER_SEPARATOR '/'
#endif

/* The launcher's own executable, and not a link to it. */
char *file_of_launcher(void);

/* The absolute path, without links, of a file or folder that exists. */
char *file_resolve(const char *path);

/* The last part of the path. */
const char *file_name(const char *path);

/* Neither needs to exist. */
bool file_is_same(const char *one, const char *other);

FILE *file_open(const char *path);   /* to read */
FILE *file_create(const char *path); /* to write, from empty */

/* Puts a new, empty file where the path leads. A process that has mapped the old one would crash if
 * that were emptied instead. Nobody can use the new file who could not use the old one. Fails with
 * EINVAL for a pipe or a device. */
bool file_renew(const char *path);

/* A symbolic link. Windows has none for ordinary users. */
bool file_link(const char *path, const char *target);

/* Or an empty folder. */
void file_remove(const char *path);

/* `prefix`, and then what nobody can guess. */
char *file_secret_name(const char *prefix);

/* A new file to read and append to, which whoever knows its name can write. Closing it returns
 * whether it is still the file at `path`. */
FILE *shared_file_create(const char *path);
bool shared_file_close(FILE *file, const char *path);

/* An fd of the file that the program will inherit, or -1. */
int shared_file_pass(FILE *file);

/* The absolute path of a new folder in `parent`, or in the system's temporary folder for NULL.
 * Other users cannot list or change it. */
char *folder_create_private(const char *parent);

/* If the file behind this one view is cut short, the view turns into zeros, where a use of it would
 * otherwise end the launcher. */
void shared_view_guard(void *view, size_t size);
