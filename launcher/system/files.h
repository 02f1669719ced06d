/* Files and folders. Paths are UTF-8 on Windows. A failure gives NULL or false, and sets errno. The
 * caller frees each `char *`. The program inherits none of these files. */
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
 * that were emptied instead. Fails with EINVAL for a pipe or a device. */
bool file_renew(const char *path);

/* Or an empty folder. */
void file_remove(const char *path);

/* A new file to read, which other processes can append to and remove. Closing it returns whether it
 * is still the file at `path`. */
FILE *shared_file_create(const char *path);
bool shared_file_close(FILE *file, const char *path);

bool folder_create(const char *path);

/* The absolute path of a new folder in `parent`, or in the system's temporary folder for NULL. */
char *folder_create_private(const char *parent);
