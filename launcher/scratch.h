/* The run's private temporary folder. It is made on first use, and removed by scratch_remove() or
 * at exit. Any failure ends the launcher. */
#pragma once

/* An absolute path. */
const char *scratch_folder(void);

/* Makes the folders that lead to a file, whose `name` is relative and has forward slashes. Returns
 * the file's absolute path, which lasts as long as the folder. */
const char *scratch_file(const char *name);

void scratch_remove(void);
