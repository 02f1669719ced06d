#include "vuids/leaks.h"

#include "state/progress.h"
#include "vuids/describe.h"

enum {
    GROWTH = 10,
    /* A pool may hold one handle for each of its fences. This many more are a leak. */
    SURPLUS_HANDLES = 200,
};

static size_t larger(size_t first, size_t second)
{
    return first > second ? first : second;
}

static void visit_fences(Device *device, void (*visit)(Fence *fence, void *context), void *context)
{
    os_mutex_lock(&device->fences.mutex);
    fence_table_visit(&device->fences, visit, context);
    os_mutex_unlock(&device->fences.mutex);
}

typedef struct Pool {
    const Device *device;
    uint32_t type;
    size_t size;
} Pool;

static void add_fence_to_pool(Fence *fence, void *context)
{
    Pool *pool = context;
    pool->size += LOAD(fence->has_temporary) || LOAD(fence->slots[0].export_types) & pool->type;
}

static bool add_other_device_to_pool(void *candidate, void *context)
{
    const Device *device = candidate;
    Pool *pool = context;
    if (device != pool->device)
        pool->size += LOAD(device->fences.count);
    return false;
}

/* The live fences that the program, or the driver, may rightly hold a handle of `type` for. */
static size_t pool_size(Device *device, uint32_t type)
{
    Pool pool = {device, type, 0};
    visit_fences(device, add_fence_to_pool, &pool);
    chain_search_devices(add_other_device_to_pool, &pool);
    return pool.size;
}

static void warn_of_handles(const Call *call, uint32_t type, const OpenHandles *open)
{
    Call about = *call;
    if (open->top_count > 1) {
        about.handle = HANDLE_FROM_BITS(VkFence, open->top_fence);
        about.fence = fence_table_find(&call->device->fences, about.handle);
    }
    ReportObject fence;
    describe_fence(&fence, about.handle, about.fence);

    Text text;
    text_init(&text);
    text_add(&text, "%zu %s that were exported as %s are still open", open->count,
             type == TYPE_NT ? "handles" : "fds", type_names(type).text);
    if (type != TYPE_NT)
        text_add(&text, ", and the process may have %llu in all",
                 (unsigned long long)os_handle_limit());
    if (open->top_count > 1)
        text_add(&text, ". %s made %zu of them.", report_object_text(&fence).text, open->top_count);
    else
        text_add(&text, ". They come from many fences, the newest from %s.",
                 report_object_text(&fence).text);
    advise(&about, "WARNING-Fencewatch-handle-leak", "%s", text.data);
    text_free(&text);
}

void look_for_leaked_handles(const Call *call, uint32_t type, int64_t newest)
{
    static _Atomic size_t reported[TYPE_COUNT];
    const OpenHandles open = handle_numbers_count_open(type, newest);

    /* Even a pool is worth a warning when it is about to use up the process's fds. */
    const uint64_t near_limit = os_handle_limit() / 4 * 3;
    size_t too_many = pool_size(call->device, type) + SURPLUS_HANDLES;
    if (too_many > near_limit)
        too_many = (size_t)near_limit;
    too_many = larger(
        too_many, larger(HANDLES_BEFORE_FIRST_COUNT, GROWTH * LOAD(reported[type_index(type)])));
    const bool is_leak = open.count >= too_many;
    if (is_leak) {
        STORE(reported[type_index(type)], open.count);
        too_many = GROWTH * open.count;
    }
    handle_numbers_count_again_after(type, larger(too_many - open.count, open.count / 8));
    if (is_leak)
        warn_of_handles(call, type, &open);
}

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
    for (size_t i = history_read(&fence->history, events); i-- > 0;)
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
    visit_fences(device, add_if_abandoned, &abandoned);

    const size_t too_many = larger(LEAKED_FENCES, GROWTH * LOAD(device->reported_leaks));
    if (abandoned.count < too_many) {
        /* The second term keeps the searches of a large pool few. */
        const size_t others = larger(live, abandoned.count) - abandoned.count;
        STORE(device->next_leak_check, live + larger(too_many - abandoned.count, others / 2));
        return;
    }
    STORE(device->reported_leaks, abandoned.count);
    STORE(device->next_leak_check, live + (GROWTH - 1) * abandoned.count);

    Call about = *call;
    about.fence = abandoned.example;
    about.handle = HANDLE_FROM_BITS(VkFence, LOAD(about.fence->handle));
    ReportObject fence;
    describe_fence(&fence, about.handle, about.fence);
    advise(&about, "WARNING-Fencewatch-fence-leak",
           "the device has %zu live fences, of which %zu were used once, have finished, and were "
           "never used again. One of them is %s.",
           live, abandoned.count, report_object_text(&fence).text);
}
