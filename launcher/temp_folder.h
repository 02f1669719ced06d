/* The run's private temporary folder. It is made on first use, and removed by temp_folder_remove()
 * or at exit. Any failure ends the launcher. */
#pragma once

#include <stdbool.h>

/* The absolute path for a file of that name, which lasts as long as the folder. */
const char *temp_folder_file(const char *name);

/* The same for a file whose name no other user must be able to take while a process may use it. */
const char *temp_folder_lasting_file(const char *name);

/* If processes of the run are still running, lasting files stay, and with them the folder. */
void temp_folder_remove(bool is_run_over);
