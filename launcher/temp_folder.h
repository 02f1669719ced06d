/* The run's private temporary folder. It is made on first use, and removed by temp_folder_remove()
 * or at exit. Any failure ends the launcher. */
#pragma once

/* An absolute path. */
const char *temp_folder_path(void);

/* Makes the folders that lead to a file, whose `name` is relative and has forward slashes. Returns
 * the file's absolute path, which lasts as long as the folder. */
const char *temp_folder_file(const char *name);

void temp_folder_remove(void);
