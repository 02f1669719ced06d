#include "vuids/violation.h"

#include "os/call_site.h"
#include "progress/progress.h"
#include "progress/semaphore_calls.h"
#include "vuids/catalog.h"
#include "vuids/commands.h"
#include "vuids/describe.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* NULL cannot come about: scripts/check_rules.py compares the ids in the checks with the catalog.
 */
static const ReportRule *find_rule(const char *id)
{
    for (size_t i = 0; i < catalog_rule_count; i++) {
        if (strcmp(catalog_rules[i].id, id) == 0)
            return &catalog_rules[i];
    }
    return NULL;
}

Call call_about_object(const Call *call, ObjectKind kind, uint64_t handle)
{
    Call about = *call;
    Device *device = call->device;
    about.kind = kind;
    about.handle = handle;
    about.fence = kind == KIND_FENCE
                      ? fence_table_find(&device->fences, HANDLE_FROM_BITS(VkFence, handle))
                      : NULL;
    about.semaphore = kind == KIND_FENCE
                          ? NULL
                          : semaphore_lock_and_find(device, HANDLE_FROM_BITS(VkSemaphore, handle));
    return about;
}

void describe_subject(ReportObject *object, const Call *call)
{
    if (call->kind == KIND_FENCE)
        describe_object(object, VK_OBJECT_TYPE_FENCE, call->handle,
                        call->fence ? &call->fence->name : NULL);
    else
        describe_object(object, VK_OBJECT_TYPE_SEMAPHORE, call->handle,
                        call->semaphore ? &call->semaphore->name : NULL);
}

/* The call's own queue, or else the one that has the object's work. */
static Queue *queue_concerned(const Call *call)
{
    if (call->semaphore) {
        const SemaphoreUses uses = semaphore_uses(call->device, call->semaphore);
        return operation_on_queue(call->device, uses.last_wait ? uses.last_wait : uses.last_signal);
    }
    if (call->queue || !call->fence)
        return call->queue;
    return operation_on_queue(call->device, LOAD(call->fence->operation));
}

static void add_objects(Report *report, const Call *call, Queue *queue)
{
    if (call->object)
        report->objects[report->object_count++] = *call->object;
    else if (call->handle)
        describe_subject(&report->objects[report->object_count++], call);
    if (queue)
        describe_queue(&report->objects[report->object_count++], queue);
    if (call->device)
        describe_device(&report->objects[report->object_count++], call->device);
}

static Reporter *reporter_of(const Call *call)
{
    return call->device ? device_instance(call->device)->reporter : call->reporter;
}

/* With no `id`, it is only a note for the launcher, of a wait for `what`. */
static void send_report(Call *call, const char *id, Text *problem, const Awaited *what)
{
    Reporter *reporter = reporter_of(call);
    const ReportRule *rule = id ? find_rule(id) : NULL;
    const LauncherClaim claim = rule ? launcher_queue_claim(reporter_launcher(reporter)) : 0;
    char *newline = strchr(problem->data, '\n');
    if (newline)
        *newline = '\0';
    Report report = {
        .rule = rule,
        .call = command_name(call->command),
        .problem = problem->data,
        .fix = newline ? newline + 1 : NULL,
    };
    if (reporter_settings(reporter)->backtraces)
        report.frame_count = os_call_stack(report.frames, COUNT_OF(report.frames));
    Queue *queue = queue_concerned(call);
    add_objects(&report, call, queue);
    if (call_sync(call))
        describe_history(&report, call->device, call_sync(call));
    VkDebugUtilsLabelEXT *labels =
        queue ? debug_labels_get(&queue->labels, &report.label_count) : NULL;
    report.labels = labels;

    if (what)
        launcher_log_waiting(reporter_launcher(reporter), &report, call->device->launcher.number,
                             *what);
    /* Each fault in the settings is a different one, however many there are. */
    if (rule && reporter_send(reporter, &report, call->command == COMMAND_CREATE_INSTANCE, claim))
        call->skip = true;
    call->reported = true;
    free(labels);
}

static void add_subject(Text *problem, const Call *call)
{
    const CommandRules *rules = &command_rules[call->command];
    ReportObject own;
    describe_subject(&own, call);
    text_add(problem, "%s", rules->field);
    if (rules->field_is_array)
        text_add(problem, "[%" PRIu32 "]", call->index);
    text_add(problem, " (%s) ", report_object_text(call->object ? call->object : &own).text);
}

static PRINTF_LIKE(4, 0) void format_and_send(Call *call, const char *id, bool with_subject,
                                              const char *format, va_list arguments)
{
    if (call->is_unchecked)
        return;
    Text problem;
    text_init(&problem);
    if (with_subject)
        add_subject(&problem, call);
    text_add_list(&problem, format, arguments);
    send_report(call, id, &problem, NULL);
    text_free(&problem);
}

void violation(Call *call, const char *id, const char *problem, ...)
{
    va_list arguments;
    va_start(arguments, problem);
    format_and_send(call, id, false, problem, arguments);
    va_end(arguments);
}

void object_violation(Call *call, const char *id, const char *predicate, ...)
{
    va_list arguments;
    va_start(arguments, predicate);
    format_and_send(call, id, true, predicate, arguments);
    va_end(arguments);
}

void fatal_violation(Call *call, const char *id, const char *problem, ...)
{
    call->skip |= !call->is_unchecked;
    va_list arguments;
    va_start(arguments, problem);
    format_and_send(call, id, false, problem, arguments);
    va_end(arguments);
}

static PRINTF_LIKE(4, 0) void send_advice(const Call *call, const char *id, bool with_subject,
                                          const char *format, va_list arguments)
{
    Call unaffected = *call;
    format_and_send(&unaffected, id, with_subject, format, arguments);
}

void advise(const Call *call, const char *id, const char *problem, ...)
{
    va_list arguments;
    va_start(arguments, problem);
    send_advice(call, id, false, problem, arguments);
    va_end(arguments);
}

void object_advice(const Call *call, const char *id, const char *predicate, ...)
{
    va_list arguments;
    va_start(arguments, predicate);
    send_advice(call, id, true, predicate, arguments);
    va_end(arguments);
}

void note_waiting(const Call *call, Text *state, Awaited what)
{
    Call unaffected = *call;
    send_report(&unaffected, NULL, state, &what);
}
