#include "vuids/describe.h"

#include "chain/results.h"
#include "progress/progress.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

_Static_assert((int)REPORT_NAME_SIZE >= (int)DEBUG_NAME_SIZE, "a report holds a whole name");
_Static_assert((int)REPORT_MAX_EVENTS >= (int)HISTORY_SIZE, "a report holds a whole history");

void describe_object(ReportObject *object, VkObjectType type, uint64_t handle, DebugName *name)
{
    object->type = type;
    object->handle = handle;
    object->name[0] = '\0';
    if (name)
        debug_name_get(name, object->name);
}

void describe_queue(ReportObject *object, Queue *queue)
{
    describe_object(object, VK_OBJECT_TYPE_QUEUE, DISPATCHABLE_BITS(LOAD(queue->handle)),
                    &queue->name);
}

void describe_device(ReportObject *object, Device *device)
{
    describe_object(object, VK_OBJECT_TYPE_DEVICE, DISPATCHABLE_BITS(device->chain.handle),
                    &device->name);
}

ObjectText describe_timeline(const TimelineValue *timeline)
{
    ReportObject object = {.type = VK_OBJECT_TYPE_SEMAPHORE, .handle = timeline->handle};
    memcpy(object.name, timeline->name, strlen(timeline->name));
    return report_object_text(&object);
}

ObjectText describe_work(Device *device, Operation operation)
{
    Queue *queue = operation_on_queue(device, operation);
    if (!queue)
        return (ObjectText){"the swapchain"};
    ReportObject object;
    describe_queue(&object, queue);
    return report_object_text(&object);
}

const char *describe_result(VkResult result)
{
    return result_name(result) ? result_name(result) : "an error";
}

static void add_creation(Text *text, ObjectKind kind, Event event)
{
    if (kind == KIND_FENCE)
        text_add(text, event.flags & EVENT_SIGNALED ? "signaled, " : "unsignaled, ");
    else
        text_add(text, kind == KIND_TIMELINE ? "timeline, " : "binary, ");
    if (event.types)
        text_add(text, "exportable as %s", type_names(event.types).text);
    else
        text_add(text, "not exportable");
}

static void add_queue(Text *text, Device *device, Event event)
{
    ReportObject queue;
    describe_queue(&queue, &device->queues[event.detail]);
    if (event.flags & (EVENT_WAITS | EVENT_SIGNALS))
        text_add(text, event.flags & EVENT_WAITS ? "waits for it, " : "signals it, ");
    text_add(text, "on %s", report_object_text(&queue).text);
}

static void add_handle(Text *text, Event event)
{
    if (event.flags & EVENT_BY_NAME)
        text_add(text, "a name");
    else if (event.types & TYPES_FD)
        text_add(text, "fd %" PRId32, (int32_t)event.detail);
    else
        text_add(text, "handle 0x%" PRIx32, event.detail);
}

static void add_export(Text *text, ObjectKind kind, Event event)
{
    text_add(text, "%s -> ", type_names(event.types).text);
    add_handle(text, event);
    if (event.types & TYPES_BY_COPY)
        text_add(text, kind == KIND_FENCE ? ", which reset the fence" : ", which took the signal");
    else
        text_add(text, ", which shares the payload");
}

static void add_import(Text *text, Event event)
{
    text_add(text, "%s <- ", type_names(event.types).text);
    add_handle(text, event);
    text_add(text, event.flags & EVENT_TEMPORARY ? ", temporarily" : ", permanently");
}

static void add_event(Text *text, Device *device, ObjectKind kind, Event event)
{
    if (event.flags & EVENT_FAILED) {
        text_add(text, "returned %s, so %s", describe_result((VkResult)(int32_t)event.detail),
                 kind == KIND_FENCE ? "it will not signal the fence" : "it changed nothing");
        return;
    }
    if (event.flags & (EVENT_REJECTED | EVENT_TIMED_OUT)) {
        text_add(text, "returned %s%s", describe_result((VkResult)(int32_t)event.detail),
                 event.flags & EVENT_REJECTED ? ", but is still queued" : "");
        return;
    }
    if (event.flags & EVENT_FOR_ANY) {
        text_add(text, "a wait for any ended, maybe for another fence");
        return;
    }
    switch (event.command) {
    case COMMAND_CREATE_FENCE:
    case COMMAND_CREATE_SEMAPHORE:
        add_creation(text, kind, event);
        break;
    case COMMAND_REGISTER_DEVICE_EVENT:
    case COMMAND_REGISTER_DISPLAY_EVENT:
        text_add(text, "signals by itself, not exportable");
        break;
    case COMMAND_DESTROY_FENCE:
    case COMMAND_DESTROY_SEMAPHORE:
        text_add(text, "destroyed");
        break;
    case COMMAND_RESET:
        text_add(text, "unsignaled");
        break;
    case COMMAND_GET_STATUS:
    case COMMAND_WAIT:
        text_add(text, "seen signaled");
        break;
    case COMMAND_ACQUIRE:
    case COMMAND_ACQUIRE2:
        text_add(text, "took a temporary payload from the swapchain");
        break;
    case COMMAND_GET_FD:
    case COMMAND_GET_WIN32:
    case COMMAND_GET_SEMAPHORE_FD:
    case COMMAND_GET_SEMAPHORE_WIN32:
        add_export(text, kind, event);
        break;
    case COMMAND_IMPORT_FD:
    case COMMAND_IMPORT_WIN32:
    case COMMAND_IMPORT_SEMAPHORE_FD:
    case COMMAND_IMPORT_SEMAPHORE_WIN32:
        add_import(text, event);
        break;
    default:
        add_queue(text, device, event);
    }
    if (event.flags & EVENT_DROPPED_TEMPORARY)
        text_add(text, "; the permanent payload is back");
}

void describe_history(Report *report, Device *device, const SyncObject *object)
{
    PastEvent events[HISTORY_SIZE];
    report->event_count = history_read(&object->history, events);
    for (size_t i = 0; i < report->event_count; i++) {
        ReportStep *told = &report->history[i];
        told->call = command_name(events[i].event.command);
        told->site = events[i].site;
        told->omitted = events[i].omitted;

        Text text;
        text_init(&text);
        add_event(&text, device, sync_kind(object), events[i].event);
        (void)snprintf(told->detail, sizeof told->detail, "%s", text.data);
        text_free(&text);
    }
}
