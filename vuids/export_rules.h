/* The ids and words of each command that exports. */
#pragma once

#include "vuids/parameters.h"

typedef struct ExportRules {
    StructureRules info;
    uint32_t family;
    const char *family_name;
    const char *out_field;
    /* The ids. */
    const char *out, *valid_type, *in_family, *created_exportable, *exportable_import, *has_signal;
    const char *one_nt_handle, *no_wait; /* NULL where there is no such rule */
} ExportRules;

const ExportRules *export_rules(Command command);
