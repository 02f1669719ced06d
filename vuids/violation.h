/* How checks report. A check of a rule only reads state: it says what is wrong, and the hook
 * decides. Advice on waits, threads and leaks also keeps notes of its own. */
#pragma once

#include "report/reporter.h"
#include "state/semaphore.h"

/* One call from the application, while it is checked. */
typedef struct Call {
    Command command;
    bool reported;
    bool has_waited;    /* for progress_of() */
    bool skip;          /* it must not go down the chain */
    bool is_unreadable; /* another layer would crash or hang on its pointers */
    bool is_unchecked;  /* its rules are turned off: nothing is reported, and it is not skipped */
    Device *device;     /* NULL for a call above that level */
    Queue *queue;       /* or NULL */
    Reporter *reporter; /* needed only without a device */

    /* The fence or semaphore that is being checked. */
    uint32_t index; /* in the command's array, if it has one */
    ObjectKind kind;
    uint64_t handle;
    Fence *fence; /* both are NULL if the layer has no record of it */
    Semaphore *semaphore;
    const ReportObject *object; /* in place of those, what else a call waits for */
} Call;

/* NULL if the layer has no record of the call's object. */
static inline SyncObject *call_sync(const Call *call)
{
    if (call->fence)
        return &call->fence->sync;
    return call->semaphore ? &call->semaphore->sync : NULL;
}

/* The same call, about another of its fences. */
static inline Call call_about(const Call *call, Fence *fence, uint32_t index)
{
    Call about = *call;
    about.index = index;
    about.handle = LOAD(fence->handle);
    about.fence = fence;
    return about;
}

/* The same call, about any object of its device. */
COLD Call call_about_object(const Call *call, ObjectKind kind, uint64_t handle);

/* Names the call's fence or semaphore. */
void describe_subject(ReportObject *object, const Call *call);

/* `id` is in the catalog. The problem names the field and its value, and says why that is wrong.
 * After a newline may follow what to do, in place of the rule's usual fix. The application's own
 * strings go in only through printable(). */
COLD void violation(Call *call, const char *id, const char *problem, ...) PRINTF_LIKE(3, 4);

/* The same, with the problem's subject supplied: pFences[1] (VkFence 0x55d0 "frame 2") */
COLD void object_violation(Call *call, const char *id, const char *predicate, ...)
    PRINTF_LIKE(3, 4);

/* For what would crash or hang the driver: the call is skipped whatever the callbacks answer. */
COLD void fatal_violation(Call *call, const char *id, const char *problem, ...) PRINTF_LIKE(3, 4);

/* As violation() and object_violation(), for what a legal program may do: whatever the callbacks
 * answer, the call goes on as it would have. */
COLD void advise(const Call *call, const char *id, const char *problem, ...) PRINTF_LIKE(3, 4);
COLD void object_advice(const Call *call, const char *id, const char *predicate, ...)
    PRINTF_LIKE(3, 4);

/* Tells the launcher that this thread is waiting for the call's object, and why. It is no report.
 */
COLD void note_waiting(const Call *call, Text *state, Awaited what);
