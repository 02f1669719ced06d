/* The ids and words of each command that imports. */
#pragma once

#include "vuids/parameters.h"

/* The ids of the rules on an fd, a handle or a name. */
typedef struct SourceRules {
    const char *valid, *compatible;
} SourceRules;

/* An id is NULL where the command has no such rule. */
typedef struct ImportRules {
    StructureRules info;
    uint32_t family;
    const char *not_in_family; /* ends "handleType is ..., which is" */
    const char *flags, *valid_type, *in_family, *importable, *temporary_copy;
    const char *named_type, *handle_or_name;
    SourceRules value, name;
    /* Against the semaphore that exported the payload. */
    const char *same_flags, *same_type, *permanent_timeline;
} ImportRules;

const ImportRules *import_rules(Command command);
