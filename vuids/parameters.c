#include "vuids/parameters.h"

#include "vuids/commands.h"

#include <inttypes.h>

void report_bad_dispatchable(Command command, const void *handle)
{
    Call call = {.command = command, .reporter = reporter_acquire_any()};
    if (!call.reporter)
        return;
    violation(&call, command_rules[command].dispatchable,
              "the first argument (0x%" PRIx64 ") is not a live device or one of its queues.",
              DISPATCHABLE_BITS(handle));
    reporter_release(call.reporter);
}

void report_bad_fence(Call *call)
{
    const CommandRules *rules = &command_rules[call->command];
    if (call->handle && LOAD(call->device->has_untracked_fences))
        return;
    call->skip = true;
    if (!call->handle) {
        fence_violation(call, rules->valid, "is VK_NULL_HANDLE.");
        return;
    }
    VkDevice owner = device_owning(call->handle);
    if (owner) {
        fence_violation(call, rules->parent,
                        "belongs to VkDevice 0x%" PRIx64 ", not to VkDevice 0x%" PRIx64 ".",
                        DISPATCHABLE_BITS(owner), DISPATCHABLE_BITS(call->device->chain.handle));
        return;
    }
    call->fence = fence_table_find_destroyed(&call->device->fences, call->handle);
    fence_violation(call, rules->valid, "%s",
                    call->fence ? "has been destroyed."
                                : "is not a live fence: it was destroyed, or never created.");
    call->fence = NULL;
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
    if (type_is_one_of(type, TYPES_ALL))
        return true;
    violation(call, id,
              "%s->handleType is %s, which is not exactly one VkExternalFenceHandleTypeFlagBits.",
              structure, type_names(type).text);
    return false;
}

bool check_allocator(Call *call, const char *id, const VkAllocationCallbacks *allocator)
{
    if (allocator->pfnAllocation && allocator->pfnReallocation && allocator->pfnFree)
        return true;
    fatal_violation(call, id, "pAllocator lacks pfnAllocation, pfnReallocation or pfnFree.");
    return false;
}

uint32_t device_types_with(const Device *device, uint32_t feature)
{
    uint32_t types = 0;
    for (unsigned i = 0; i < TYPE_COUNT; i++)
        types |= device_lacks(device, 1U << i, feature) ? 0 : 1U << i;
    return types;
}
