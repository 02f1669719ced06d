#include "vuids/leaks.h"

#include "vuids/describe.h"

enum {
    /* A pool may hold one handle for each of its objects. This many more are a leak. */
    SURPLUS_HANDLES = 200,
};

typedef struct Pool {
    const Device *device;
    uint32_t type;
    size_t size;
} Pool;

static void add_to_pool(const SyncObject *object, Pool *pool)
{
    pool->size +=
        LOAD(object->has_temporary) || LOAD(object->payloads[0].export_types) & pool->type;
}

static void add_fence_to_pool(Fence *fence, void *pool)
{
    add_to_pool(&fence->sync, pool);
}

static void add_semaphore_to_pool(void *semaphore, void *pool)
{
    add_to_pool(&((Semaphore *)semaphore)->sync, pool);
}

static bool add_device_to_pool(void *candidate, void *context)
{
    Device *device = candidate;
    Pool *pool = context;
    if (device != pool->device)
        pool->size += LOAD(device->fences.count);
    os_mutex_lock(&device->mutex);
    handle_map_visit(&device->semaphores, add_semaphore_to_pool, pool);
    os_mutex_unlock(&device->mutex);
    return false;
}

/* The live objects that the program, or the driver, may rightly hold a handle of `type` for. */
static size_t pool_size(Device *device, uint32_t type)
{
    Pool pool = {device, type, 0};
    fence_table_visit_locked(&device->fences, add_fence_to_pool, &pool);
    chain_search_devices(add_device_to_pool, &pool);
    return pool.size;
}

static void warn_of_handles(const Call *call, uint32_t type, const OpenHandles *open)
{
    const Call about =
        open->top_count > 1 ? call_about_object(call, open->top.kind, open->top.handle) : *call;
    ReportObject object;
    describe_subject(&object, &about);

    Text text;
    text_init(&text);
    text_add(&text, "%zu %s that were exported as %s are still open", open->count,
             type & TYPES_NT ? "handles" : "fds", type_names(type).text);
    if (type & TYPES_FD)
        text_add(&text, ", and the process may have %llu in all",
                 (unsigned long long)os_handle_limit());
    if (open->top_count > 1)
        text_add(&text, ". %s made %zu of them.", report_object_text(&object).text,
                 open->top_count);
    else
        text_add(&text, ". They come from many %ss, the newest from %s.", kind_noun(call->kind),
                 report_object_text(&object).text);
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
    too_many = larger(too_many, larger(HANDLES_BEFORE_FIRST_COUNT,
                                       LEAK_GROWTH * LOAD(reported[type_index(type)])));
    const bool is_leak = open.count >= too_many;
    if (is_leak) {
        STORE(reported[type_index(type)], open.count);
        too_many = LEAK_GROWTH * open.count;
    }
    handle_numbers_count_again_after(type, larger(too_many - open.count, open.count / 8));
    if (is_leak)
        warn_of_handles(call, type, &open);
}
