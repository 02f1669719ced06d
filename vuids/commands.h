/* The rules that nearly every command has, each under an id of its own: one check serves them all.
 */
#pragma once

#include "state/command.h"

#include <stdbool.h>

/* An id is NULL where the command has no such rule. */
typedef struct CommandRules {
    const char *dispatchable; /* the device or queue is valid */
    const char
        *field; /* where the command takes its fence or semaphore, or what else it waits for */
    bool field_is_array;
    const char *valid;      /* it is alive */
    const char *parent;     /* it belongs to this device */
    const char *finished;   /* its own work is finished */
    const char *unsignaled; /* it is unsignaled */
} CommandRules;

extern const CommandRules command_rules[COMMAND_COUNT];
