/* Judging a run: one list of checks gives the exit status, the summary and the JUnit file. */
#pragma once

#include "arguments.h"
#include "base/console.h"
#include "findings.h"
#include "registration.h"

typedef struct Check {
    const char *name;
    int status;     /* 0 if it passed */
    Colour colour;  /* of the headline */
    char *headline; /* empty if there is nothing to tell */
    char *detail;   /* may be empty */
} Check;

typedef struct Verdict {
    Check *checks;
    size_t count;
    int status; /* STATUS_TIMED_OUT, or else that of the first check that failed */
} Verdict;

/* The checks' names belong to `findings` and `arguments`. Their details leave out what `terminal`,
 * unless it is 0, has shown already. */
Verdict verdict_judge(const Findings *findings, const Ending *ending, const Arguments *arguments,
                      const RegistrationAdvice *advice, uint64_t terminal);
void verdict_free(Verdict *verdict);

void verdict_print_summary(const Verdict *verdict, const Findings *findings);
