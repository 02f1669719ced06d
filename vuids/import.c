#include "vuids/import.h"

#include "vuids/import_rules.h"
#include "vuids/lifetime.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

bool check_import_structure(Call *call, const void *info)
{
    return check_structure(call, &import_rules(call->command)->info, info);
}

/* A semaphore's structure has the same members as a fence's. */
Import import_read(const Call *call, const void *info)
{
#ifdef _WIN32
    VkImportFenceWin32HandleInfoKHR given;
    memcpy(&given, info, sizeof given);
    Import import = {.value = (intptr_t)given.handle, .name = (const uint16_t *)given.name};
#else
    VkImportFenceFdInfoKHR given;
    memcpy(&given, info, sizeof given);
    Import import = {.value = given.fd};
#endif
    import.object = HANDLE_BITS(given.fence);
    import.flags = given.flags;
    import.type = types_translated(call->kind, (uint32_t)given.handleType);
    return import;
}

/* A driver may refuse a sync fd or a Direct3D fence for the type of semaphore, and nothing forbids
 * trying. */
static bool cannot_import(const Call *call, uint32_t type)
{
    if (!device_lacks(call, type, FEATURE_IMPORTABLE))
        return false;
    if (call->kind == KIND_FENCE || type & TYPES_OPAQUE)
        return true;
    Call other = *call;
    other.kind = call->kind == KIND_TIMELINE ? KIND_BINARY : KIND_TIMELINE;
    return device_lacks(&other, type, FEATURE_IMPORTABLE);
}

static bool check_importable(Call *call, const ImportRules *rules, uint32_t type)
{
    if (!cannot_import(call, type)) {
        if (type == TYPE_SYNC_FD && call->kind == KIND_TIMELINE)
            object_advice(call, "WARNING-Fencewatch-sync-fd-into-timeline",
                          "is a timeline semaphore, and a SYNC_FD stands for one binary signal.");
        return true;
    }
    uint32_t importable = device_types_with(call, FEATURE_IMPORTABLE);
    fatal_violation(call, rules->importable,
                    "%s->handleType is %s, which this device cannot import%s. It can import %s.",
                    rules->info.field, type_names(type).text, for_kind(call),
                    importable ? type_names(importable).text : "no type at all");
    return false;
}

static bool check_type(Call *call, const ImportRules *rules, const Import *import)
{
    const char *field = rules->info.field;
    if (rules->valid_type && !check_handle_type(call, rules->valid_type, field, import->type))
        return false;
    if (!type_is_one_of(import->type, rules->family & kind_types(call->kind))) {
        violation(call, rules->in_family, "%s->handleType is %s, which is %s.", field,
                  type_names_for(call->kind, import->type).text, rules->not_in_family);
        return false;
    }
    if (import->type & TYPES_BY_COPY && !import_is_temporary(import))
        violation(call, rules->temporary_copy,
                  "%s->flags lacks VK_%s_IMPORT_TEMPORARY_BIT, but a %s is a copy of one signal, "
                  "and cannot be a %s's permanent payload.",
                  field, call->kind == KIND_FENCE ? "FENCE" : "SEMAPHORE",
                  type_names(import->type).text, kind_noun(call->kind));
    return true;
}

static bool check_handle_or_name(Call *call, const ImportRules *rules, const Import *import)
{
    const char *field = rules->info.field;
    if (import->name && !(import->type & TYPES_NT))
        violation(call, rules->named_type,
                  "%s->name is \"%s\", but handleType is %s, and only NT handles have names.",
                  field, printable(win32_name_text(import->name).text).text,
                  type_names(import->type).text);
    else if (import->name && import->value)
        violation(call, rules->handle_or_name,
                  "%s has both a handle (0x%" PRIxPTR ") and a name (\"%s\").", field,
                  (uintptr_t)import->value, printable(win32_name_text(import->name).text).text);
    else if (!import->name && !import->value)
        fatal_violation(call, rules->name.valid,
                        "%s->handle and name are both NULL, so there is nothing to import.", field);
    else
        return true;
    return false;
}

static COLD void report_flags(Call *call, const ImportRules *rules, uint32_t flags)
{
    char field[64];
    (void)snprintf(field, sizeof field, "%s->flags", rules->info.field);
    check_flags(call, rules->flags, field, flags, VK_FENCE_IMPORT_TEMPORARY_BIT);
}

bool check_import(Call *call, const Import *import)
{
    const ImportRules *rules = import_rules(call->command);
    const bool is_known = check_object(call, import->object) != NULL;
    if (call->is_unchecked)
        return false;
    if (call->fence)
        check_finished(call);
    else if (call->semaphore)
        check_semaphore_unused(call);
    if (import->flags & ~(uint32_t)VK_FENCE_IMPORT_TEMPORARY_BIT)
        report_flags(call, rules, import->flags);
    /* What the device can import depends on a semaphore's type. */
    const bool knows_kind = is_known || call->kind == KIND_FENCE;
    const bool has_type = check_type(call, rules, import);
    /* Drivers have no code for any other type, whichever rule it is reported under. */
    if (!has_type || (knows_kind && cannot_import(call, import->type)))
        call->skip = true;
    return has_type && (rules->family == TYPES_FD || check_handle_or_name(call, rules, import)) &&
           (!knows_kind || check_importable(call, rules, import->type));
}
