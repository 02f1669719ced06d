#include "vuids/leaks.h"

#include "vuids/describe.h"

enum {
    /* A pool may hold one handle for each of its fences. This many more are a leak. */
    SURPLUS_HANDLES = 200,
};

typedef struct Pool {
    const Device *device;
    uint32_t type;
    size_t size;
} Pool;

static void add_fence_to_pool(Fence *fence, void *context)
{
    Pool *pool = context;
    pool->size += LOAD(fence->has_temporary) || LOAD(fence->payloads[0].export_types) & pool->type;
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
    fence_table_visit_locked(&device->fences, add_fence_to_pool, &pool);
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
