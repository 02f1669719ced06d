/* Runs the program, and waits for it and for the processes that it starts. */
#pragma once

#include "arguments.h"
#include "run_log.h"
#include "system/ending.h"

/* Tends `log` meanwhile. */
Ending supervise(const Arguments *arguments, RunLog *log);
void ending_free(Ending *ending);
