/* A run's checks as JUnit XML, for CI systems. */
#pragma once

#include "verdict.h"

void junit_write(ResultFile *file, const char *program, const Verdict *verdict, double seconds);
