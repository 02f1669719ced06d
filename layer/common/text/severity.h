/* How serious a report is. */
#pragma once

typedef enum Severity {
    REPORT_SEVERITY_ERROR,
    REPORT_SEVERITY_WARNING,
    REPORT_SEVERITY_INFO,
    SEVERITY_COUNT,
} Severity;

/* "error", "warning" or "info". */
const char *severity_name(Severity severity);
