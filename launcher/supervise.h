/* Runs the program, and waits for it and for the processes that it starts. */
#pragma once

#include "arguments.h"
#include "system/ending.h"

#include <stdio.h>

/* Reads `log` only to explain a program that outlasts an interruption. */
Ending supervise(const Arguments *arguments, FILE *log);
void ending_free(Ending *ending);
