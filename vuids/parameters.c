#include "vuids/parameters.h"

#include "vuids/commands.h"

#include <inttypes.h>

void report_bad_dispatchable(Command command, const void *handle)
{
    Call call = {.command = command, .reporter = reporter_acquire_any()};
    if (!call.reporter)
        return;
    call.is_unchecked =
        command_is_for_semaphore(command) && !reporter_settings(call.reporter)->check_semaphores;
    violation(&call, command_rules[command].dispatchable,
              "the first argument (0x%" PRIx64 ") is not a live device or one of its queues.",
              DISPATCHABLE_BITS(handle));
    reporter_release(call.reporter);
}

/* The record lends the report its name and history. */
static void report_dead_object(const Call *call, const char *id)
{
    Device *device = call->device;
    Call about = *call;
    if (call->kind == KIND_FENCE)
        about.fence =
            fence_table_find_destroyed(&device->fences, HANDLE_FROM_BITS(VkFence, call->handle));
    else
        about.semaphore =
            semaphore_find_destroyed(device, HANDLE_FROM_BITS(VkSemaphore, call->handle));
    if (call_sync(&about))
        object_violation(&about, id, "has been destroyed.");
    else
        object_violation(&about, id, "is not a live %s: it was destroyed, or never created.",
                         kind_noun(call->kind));
}

void report_bad_object(Call *call)
{
    const CommandRules *rules = &command_rules[call->command];
    Device *device = call->device;
    if (call->is_unchecked ||
        (call->handle && (call->kind == KIND_FENCE ? LOAD(device->has_untracked_fences)
                                                   : LOAD(device->has_untracked_semaphores))))
        return;
    call->skip = call->reported = true;
    VkDevice owner = device_owning(call->kind, call->handle);
    if (!call->handle)
        object_violation(call, rules->valid, "is VK_NULL_HANDLE.");
    else if (owner)
        object_violation(call, rules->parent,
                         "belongs to VkDevice 0x%" PRIx64 ", not to VkDevice 0x%" PRIx64 ".",
                         DISPATCHABLE_BITS(owner), DISPATCHABLE_BITS(device->chain.handle));
    else
        report_dead_object(call, rules->valid);
}

SyncObject *check_object(Call *call, uint64_t handle)
{
    if (call->kind == KIND_FENCE) {
        check_fence(call, HANDLE_FROM_BITS(VkFence, handle), 0);
        return call_sync(call);
    }
    call->handle = handle;
    call->semaphore = semaphore_lock_and_find(call->device, HANDLE_FROM_BITS(VkSemaphore, handle));
    if (call->semaphore)
        call->kind = sync_kind(&call->semaphore->sync);
    else
        report_bad_object(call);
    return call_sync(call);
}

/* The length of the loop that the chain runs into, 0 if it ends, or -1 if it outlasts the limit. */
static int find_loop(const VkBaseInStructure *structure)
{
    const VkBaseInStructure *first = structure;
    for (int i = 0; structure && i < CHAIN_MAX_STRUCTURES; i++)
        structure = structure->pNext;
    if (!structure)
        return 0;
    /* In a loop, the structure just past the limit is one that was met before. */
    int length = -1;
    for (int i = 0; i < CHAIN_MAX_STRUCTURES; i++, first = first->pNext) {
        if (first == structure)
            length = CHAIN_MAX_STRUCTURES - i;
    }
    return length;
}

bool chain_is_short(const void *next)
{
    return find_loop(next) == 0;
}

bool check_chain_ends(Call *call, const char *id, const char *field, const void *next)
{
    int loop = find_loop(next);
    call->is_unreadable |= loop > 0;
    if (loop > 0)
        fatal_violation(call, id,
                        "%s->pNext never ends: it runs into a loop of %d.\n"
                        "End the chain with NULL, and add each structure only once.",
                        field, loop);
    else if (loop < 0)
        violation(call, "WARNING-Fencewatch-pNext-limit",
                  "%s->pNext has more than %d structures, so the layer does not check it.", field,
                  CHAIN_MAX_STRUCTURES);
    return loop == 0;
}

bool report_bad_structure(Call *call, const StructureRules *rules, const void *structure)
{
    const VkBaseInStructure *base = structure;
    if (!check_pointer(call, rules->pointer, rules->field, structure))
        return false;
    if (base->sType != rules->type)
        violation(call, rules->s_type, "%s->sType is %d, not %s.", rules->field, (int)base->sType,
                  rules->type_name);
    /* The pointer may be uninitialised, so it is not followed here. */
    if (base->pNext && rules->no_next)
        violation(call, rules->no_next,
                  "%s->pNext is 0x%" PRIxPTR ", but no structure may extend this one.",
                  rules->field, (uintptr_t)base->pNext);
    return true;
}

void check_flags(Call *call, const char *id, const char *field, uint32_t flags, uint32_t known)
{
    if (flags & ~known)
        violation(call, id, "%s is 0x%" PRIx32 ", of which 0x%" PRIx32 " means nothing.", field,
                  flags, flags & ~known);
}

bool check_handle_type(Call *call, const char *id, const char *structure, uint32_t type)
{
    if (type_is_one_of(type, kind_defined_types(call->kind)))
        return true;
    violation(call, id,
              "%s->handleType is %s, which is not exactly one VkExternal%sHandleTypeFlagBits.",
              structure, type_names_for(call->kind, type).text, kind_api_word(call->kind));
    return false;
}

bool check_allocator(Call *call, const char *id, const VkAllocationCallbacks *allocator)
{
    if (allocator->pfnAllocation && allocator->pfnReallocation && allocator->pfnFree)
        return true;
    fatal_violation(call, id, "pAllocator lacks pfnAllocation, pfnReallocation or pfnFree.");
    return false;
}

uint32_t device_types_with(const Call *call, uint32_t feature)
{
    uint32_t types = 0;
    for (unsigned i = 0; i < TYPE_COUNT; i++)
        types |= device_lacks(call, 1U << i, feature) ? 0 : 1U << i;
    return types & kind_types(call->kind);
}
