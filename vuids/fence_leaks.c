#include "vuids/leaks.h"

#include "progress/progress.h"
#include "vuids/describe.h"

static bool gives_signal(Event event)
{
    switch (event.command) {
    case COMMAND_SUBMIT:
    case COMMAND_SUBMIT2:
    case COMMAND_SUBMIT2_KHR:
    case COMMAND_BIND_SPARSE:
    case COMMAND_ACQUIRE:
    case COMMAND_ACQUIRE2:
    case COMMAND_PRESENT:
    case COMMAND_REGISTER_DEVICE_EVENT:
    case COMMAND_REGISTER_DISPLAY_EVENT:
    case COMMAND_IMPORT_FD:
    case COMMAND_IMPORT_WIN32:
        return !(event.flags & EVENT_FAILED);
    default:
        return false;
    }
}

/* A pool's fences have either not been used yet, or are used again and again. */
static bool was_used_once(const Fence *fence)
{
    PastEvent events[HISTORY_SIZE];
    size_t uses = 0;
    for (size_t i = history_read(&fence->sync.history, events); i-- > 0;)
        uses += events[i].omitted + gives_signal(events[i].event);
    return uses == 1;
}

typedef struct Abandoned {
    Device *device;
    size_t count;
    Fence *example;
} Abandoned;

static void add_if_abandoned(Fence *fence, void *context)
{
    Abandoned *abandoned = context;
    if (progress_was_seen(abandoned->device, fence) && was_used_once(fence)) {
        abandoned->count++;
        abandoned->example = fence;
    }
}

void look_for_leaked_fences(const Call *call)
{
    Device *device = call->device;
    const size_t live = LOAD(device->fences.count);
    size_t due = LOAD(device->next_leak_check);
    if (live < due || !atomic_compare_exchange_strong(&device->next_leak_check, &due, SIZE_MAX))
        return;
    Abandoned abandoned = {.device = device};
    fence_table_visit_locked(&device->fences, add_if_abandoned, &abandoned);

    const size_t too_many = larger(LEAKED_FENCES, LEAK_GROWTH * LOAD(device->reported_leaks));
    if (abandoned.count < too_many) {
        /* The second term keeps the searches of a large pool few. */
        const size_t others = larger(live, abandoned.count) - abandoned.count;
        STORE(device->next_leak_check, live + larger(too_many - abandoned.count, others / 2));
        return;
    }
    STORE(device->reported_leaks, abandoned.count);
    STORE(device->next_leak_check, live + (LEAK_GROWTH - 1) * abandoned.count);

    const Call about = call_about(call, abandoned.example, 0);
    ReportObject fence;
    describe_subject(&fence, &about);
    advise(&about, "WARNING-Fencewatch-fence-leak",
           "the device has %zu live fences, of which %zu were used once, have finished, and were "
           "never used again. One of them is %s.",
           live, abandoned.count, report_object_text(&fence).text);
}
