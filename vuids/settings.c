#include "vuids/settings.h"

#include "vuids/violation.h"

static void report_settings_fault(void *call, const char *text)
{
    violation(call, "WARNING-Fencewatch-settings", "%s", text);
}

/* The settings say where their own warnings go, so these come from a second reading. */
void report_settings_faults(Reporter *reporter, const VkInstanceCreateInfo *info)
{
    Call call = {.command = COMMAND_CREATE_INSTANCE, .reporter = reporter};
    ValidationSettings again;
    validation_settings_load(&again, info, report_settings_fault, &call);
    validation_settings_free(&again);
}
