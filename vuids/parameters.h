/* The implicit rules: handles, pointers, structure types and flags. A function that returns bool
 * says whether the checks that depend on its subject can go on. */
#pragma once

#include "vuids/violation.h"

COLD void report_bad_dispatchable(Command command, const void *handle);
COLD void report_bad_object(Call *call);

/* Begins a call. */
static inline bool check_device(Call *call, Command command, VkDevice handle)
{
    *call = (Call){.command = command, .device = device_from(handle)};
    if (!call->device) {
        report_bad_dispatchable(command, handle);
    } else if (command_is_for_semaphore(command)) {
        call->kind = KIND_BINARY;
        call->is_unchecked = !device_checks(call->device, call->kind);
    }
    return call->device != NULL;
}

static inline bool check_queue(Call *call, Command command, VkQueue handle)
{
    Queue *queue = queue_from(handle);
    if (!queue) {
        report_bad_dispatchable(command, handle);
        return false;
    }
    *call = (Call){.command = command, .device = queue->device, .queue = queue};
    return true;
}

/* Makes `handle` the call's fence. Returns NULL for a dead one, which is reported, and for one that
 * the layer could not record, which is not. */
static inline Fence *check_fence(Call *call, VkFence handle, uint32_t index)
{
    Fence *fence = fence_table_find(&call->device->fences, handle);
    call->index = index;
    call->handle = HANDLE_BITS(handle);
    call->fence = fence;
    if (!fence)
        report_bad_object(call);
    return fence;
}

/* The same for the fence or the semaphore, whichever the call's command takes. */
SyncObject *check_object(Call *call, uint64_t handle);

static inline bool check_pointer(Call *call, const char *id, const char *field, const void *pointer)
{
    if (!pointer) {
        call->is_unreadable = true;
        fatal_violation(call, id, "%s is NULL.", field);
    }
    return pointer != NULL;
}

/* A structure that the application passes by pointer. */
typedef struct StructureRules {
    const char *field;
    VkStructureType type;
    const char *type_name;
    const char *pointer; /* the ids */
    const char *s_type;
    const char *no_next; /* NULL if it may be extended */
} StructureRules;

#define STRUCTURE_TYPE(value) .type = (value), .type_name = #value

COLD bool report_bad_structure(Call *call, const StructureRules *rules, const void *structure);

static inline bool check_structure(Call *call, const StructureRules *rules, const void *structure)
{
    const VkBaseInStructure *base = structure;
    if (base && base->sType == rules->type && !(base->pNext && rules->no_next))
        return true;
    return report_bad_structure(call, rules, structure);
}

/* Whether a pNext chain ends within the layer's limit. */
bool chain_is_short(const void *next);

/* Whether the pNext chain of `field` ends within the layer's limit. A loop is reported as `id`. */
bool check_chain_ends(Call *call, const char *id, const char *field, const void *next);

void check_flags(Call *call, const char *id, const char *field, uint32_t flags, uint32_t known);
bool check_handle_type(Call *call, const char *id, const char *structure, uint32_t type);

/* `allocator` is not NULL. */
bool check_allocator(Call *call, const char *id, const VkAllocationCallbacks *allocator);

/* What the device can do with the one handle type `type`, for the call's kind of object. NULL if
 * that is not known. */
static inline const TypeSupport *call_support(const Call *call, uint32_t type)
{
    const Capabilities *capabilities = &call->device->capabilities;
    return capabilities->known[call->kind] ? &capabilities->types[call->kind][type_index(type)]
                                           : NULL;
}

/* Whether it is known not to have `feature`. A driver that is asked for it all the same may call
 * through a NULL pointer. */
static inline bool device_lacks(const Call *call, uint32_t type, uint32_t feature)
{
    const TypeSupport *support = call_support(call, type);
    return support && !(support->features & feature);
}

/* The types that it is not known to lack `feature` for. */
uint32_t device_types_with(const Call *call, uint32_t feature);

/* " for a timeline semaphore", or "". */
static inline const char *for_kind(const Call *call)
{
    return call->kind == KIND_TIMELINE ? " for a timeline semaphore" : "";
}
