/* What the catalog says of a rule. */
#pragma once

#include "text/severity.h"

typedef struct ReportRule {
    const char *id;
    Severity severity;
    const char *summary;
    const char *fix;
    const char *specification; /* the registry's text, or NULL */
    const char *url;           /* or NULL */
} ReportRule;
