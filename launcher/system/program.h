/* The one program that the launcher runs, and all the processes that it starts. */
#pragma once

#include "base/named_processes.h"
#include "system/ending.h"

#define PROGRAM_NO_DEADLINE UINT64_MAX

/* The words that follow the launcher's name, and then NULL. They are UTF-8 on Windows. */
char **program_launcher_arguments(char **argv);

/* From here on, Ctrl-C and the signals that are passed on no longer end the launcher. They wait for
 * program_wait(), so one that comes late cannot cut the results short. */
void program_hold_interruptions(void);

/* `command` is the tail of program_launcher_arguments(). A failure sets the ending's status and
 * description. */
bool program_start(char **command, Ending *ending);

typedef enum ProgramEvent {
    PROGRAM_EXITED,      /* once; the ending now says how */
    PROGRAM_ALL_GONE,    /* only after that: no process of the run is left */
    PROGRAM_INTERRUPTED, /* someone asked the run to stop: call program_pass_on_interruption() */
    PROGRAM_DEADLINE,
} ProgramEvent;

/* `deadline` is by os_nanoseconds(). */
ProgramEvent program_wait(uint64_t deadline, Ending *ending);
void program_pass_on_interruption(void);

/* Those that are running now, the program included. The caller frees the list. */
ProcessList program_processes(void);

/* Adds those that have the validation layer in their memory now, but no launcher's log. On Windows
 * it finds none. */
void program_find_without_log(NamedProcesses *found);

/* Whether the process is known to have a launcher's log in its memory. It may be unheard of so far,
 * as after fork(), or go by another id in the log. */
bool program_has_log(uint64_t id);

/* program_processes(), with the id that each has in its own pid namespace as well. */
ProcessList program_processes_by_every_id(void);

/* "" if it has none, or that cannot be told. */
void program_thread_name(uint64_t process, uint64_t thread, char *name, size_t capacity);

/* Ends them all. It gives up after some seconds on any that the system cannot end. */
void program_end_all(void);

/* If Ctrl-C killed the program, this ends the launcher in the same way, where shells need that to
 * stop a script or a loop. */
void program_share_fate(const Ending *ending);
