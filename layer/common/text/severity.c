#include "text/severity.h"

const char *severity_name(Severity severity)
{
    static const char *const names[SEVERITY_COUNT] = {"error", "warning", "info"};
    return names[severity];
}
