/* A file of results that the user may have asked for. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

typedef struct ResultFile {
    const char *path;
    FILE *file;
    int error;
} ResultFile;

/* Creates or empties the file, or ends the launcher. With a NULL `path`, writes go nowhere. */
ResultFile result_file_open(const char *path);

/* A failure waits for result_file_close(), so that it costs none of the other results. */
void result_file_write(ResultFile *result, const char *text);

/* Returns whether everything was written, and says why if not. */
bool result_file_close(ResultFile *result);
