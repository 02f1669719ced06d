#include "progress/graph.h"

#include "progress/held_up.h"
#include "state/semaphore.h"

#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_TEXT = 400,
};

/* How much of each lane and timeline a graph has. Of what is held up it has the oldest, and the
 * newest, since another process may have met the rest unseen. */
typedef struct Extent {
    uint32_t met_waits, oldest, newest;
} Extent;

static const Extent everything = {RING_MAX_CAPACITY, RING_MAX_CAPACITY, 0};
/* The first that fits is taken, or else the last. */
static const Extent for_launcher[] = {{2, 8, 8}, {1, 2, 2}, {0, 1, 1}};

/* The index after `index` that the extent has, of those that are held up from `first` to `end`. */
static uint32_t next_in(Extent extent, uint32_t index, uint32_t first, uint32_t end)
{
    const bool ends_oldest = index + 1 == first + extent.oldest;
    return ends_oldest && end - index > extent.newest ? end - extent.newest : index + 1;
}

/* It counts what does not fit in `room` too. */
typedef struct Builder {
    Device *device;
    Extent extent;
    Graph room;
    uint32_t entry_count, text_size;
} Builder;

static Sequence *lane_sequence(Device *device, uint32_t lane)
{
    Queue *queue = &device->queues[lane / 2];
    return lane == graph_lane(lane / 2, true) ? &queue->presents : &queue->submits;
}

static bool is_held_up(Device *device, Operation operation)
{
    return operation_is_held_up(device, operation, MET_SURELY);
}

bool graph_may_hold_up(Device *device, Awaited what)
{
    const bool is_device = what.source == SOURCE_DEVICE;
    bool is_held = false;
    os_mutex_lock(&device->mutex);
    held_up_update(device, MET_SURELY);
    for (uint32_t lane = 0; lane < 2 * device->queue_count; lane++) {
        if (is_device || lane == what.lane)
            is_held |= sequence_is_held_up(lane_sequence(device, lane),
                                           is_device ? UINT64_MAX : what.serial, MET_SURELY);
    }
    os_mutex_unlock(&device->mutex);
    return is_held;
}

static uint32_t add_text(Builder *builder, const char *text)
{
    const uint32_t size = (uint32_t)smaller(strlen(text), LONGEST_TEXT);
    const uint32_t offset = builder->text_size;
    builder->text_size += size ? size + 1 : 0;
    if (size == 0 || !builder->room.text || builder->text_size > builder->room.text_size)
        return 0;
    memcpy(builder->room.text + offset, text, size);
    builder->room.text[offset + size] = '\0';
    return offset;
}

static uint32_t add_name(Builder *builder, DebugName *name)
{
    if (!name || !LOAD(*name))
        return 0;
    char text[DEBUG_NAME_SIZE];
    debug_name_get(name, text);
    return add_text(builder, text);
}

static void add_entry(Builder *builder, GraphEntry entry)
{
    if (builder->entry_count < builder->room.entry_count)
        builder->room.entries[builder->entry_count] = entry;
    builder->entry_count++;
}

Awaited graph_await_work(Operation operation)
{
    return (Awaited){.source = SOURCE_WORK,
                     .serial = operation_serial(operation),
                     .lane = graph_lane(operation_queue(operation),
                                        operation_kind(operation) != OPERATION_SUBMIT)};
}

static Awaited await_unseen(Device *device, Operation operation)
{
    const bool is_unseen = operation && operation_serial(operation) >
                                            LOAD(operation_sequence(device, operation)->seen);
    return graph_await_work(is_unseen ? operation : OPERATION_NONE);
}

static Awaited await_value(Device *device, const Timeline *timeline, uint64_t value)
{
    Awaited what = await_unseen(device, timeline_signal_of(timeline, value));
    what.source = SOURCE_TIMELINE;
    what.value = value;
    what.identity = timeline->identity ? timeline->identity : (uintptr_t)timeline;
    what.flags = (timeline->shared ? AWAITED_SHARED : 0) | (timeline->identity ? AWAITED_JOINS : 0);
    return what;
}

static Awaited await_payload(uint8_t source, uint64_t identity)
{
    return (Awaited){.source = source, .identity = identity, .flags = identity ? AWAITED_JOINS : 0};
}

Awaited graph_await_value(Device *device, Timeline *timeline, uint64_t value)
{
    os_mutex_lock(&device->mutex);
    holdings_add(device, (Holding){.kind = HOLDING_TIMELINE, .timeline = timeline});
    const Awaited what = await_value(device, timeline, value);
    os_mutex_unlock(&device->mutex);
    return what;
}

Awaited graph_await_payload(Device *device, Fence *fence)
{
    const HeldPayload *held = fence_active_payload(fence);
    if (!LOAD(held->shared) && LOAD(held->imported_as) != TYPE_SYNC_FD)
        return (Awaited){.source = SOURCE_UNKNOWN};
    os_mutex_lock(&device->mutex);
    const uint64_t identity = holdings_identity(device, HOLDING_FENCE, LOAD(fence->handle),
                                                LOAD(fence->sync.has_temporary));
    os_mutex_unlock(&device->mutex);
    return await_payload(LOAD(held->shared) ? SOURCE_SHARED : SOURCE_SYNC_FD, identity);
}

static void add_wait(Builder *builder, const Dependency *dependency)
{
    Device *device = builder->device;
    Timeline *timeline = dependency->proof.timeline;
    GraphEntry entry = {.kind = ENTRY_WAIT,
                        .serial = dependency->serial,
                        .handle = timeline ? timeline->handle : dependency->semaphore};
    if (timeline)
        entry.what = await_value(device, timeline, dependency->proof.value);
    else if (dependency->source == SOURCE_WORK)
        entry.what = await_unseen(device, dependency->proof.operation);
    else
        entry.what = await_payload(dependency->source, dependency->identity);
    if (entry.what.source == SOURCE_WORK && !entry.what.serial)
        return;
    entry.what.fd = dependency->sync_fd;
    Semaphore *binary =
        semaphore_find(device, HANDLE_FROM_BITS(VkSemaphore, dependency->semaphore));
    entry.name = add_name(builder, timeline ? &timeline->name : binary ? &binary->name : NULL);
    entry.note = dependency->note ? add_text(builder, dependency->note) : 0;
    add_entry(builder, entry);
}

/* The index of the lowest signal that is held up. Values rise, so those after it are too. */
static uint32_t first_held_signal(Device *device, const Timeline *timeline)
{
    uint32_t low = 0;
    for (uint32_t high = timeline->signals.count; low < high;) {
        const uint32_t middle = (low + high) / 2;
        if (is_held_up(device, timeline_signal_at(timeline, middle)->operation))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static uint64_t value_after(const Timeline *timeline, uint32_t signal_count)
{
    const uint64_t by_host = larger(timeline->reached, timeline->host_signaling);
    return signal_count ? larger(by_host, timeline_signal_at(timeline, signal_count - 1)->value)
                        : by_host;
}

static void add_timeline(Builder *builder, Timeline *timeline)
{
    Device *device = builder->device;
    if (!timeline || timeline->graph == device->graph_count)
        return;
    timeline->graph = device->graph_count;
    const uint32_t first = first_held_signal(device, timeline);
    add_entry(builder,
              (GraphEntry){.kind = ENTRY_PAYLOAD,
                           .what = await_value(device, timeline, value_after(timeline, first)),
                           .serial = value_after(timeline, timeline->signals.count),
                           .handle = timeline->handle,
                           .name = add_name(builder, &timeline->name)});
    const uint32_t end = timeline->signals.count;
    for (uint32_t i = first; i < end; i = next_in(builder->extent, i, first, end))
        add_entry(builder,
                  (GraphEntry){.kind = ENTRY_SIGNAL,
                               .what = await_value(device, timeline,
                                                   timeline_signal_at(timeline, i)->value)});
}

/* The work of this device that is to signal the payload, if the object still holds it. */
static Operation signal_of_holding(Device *device, const Holding *holding)
{
    Fence *fence =
        holding->kind == HOLDING_FENCE
            ? fence_table_find(&device->fences, HANDLE_FROM_BITS(VkFence, holding->handle))
            : NULL;
    if (fence && LOAD(fence->sync.has_temporary) == holding->is_temporary &&
        LOAD(fence_active_payload(fence)->shared))
        return LOAD(fence->operation);
    const Semaphore *semaphore =
        holding->kind == HOLDING_SEMAPHORE
            ? semaphore_find(device, HANDLE_FROM_BITS(VkSemaphore, holding->handle))
            : NULL;
    if (semaphore && LOAD(semaphore->sync.payloads[holding->is_temporary].shared))
        return semaphore->uses.signals[holding->is_temporary].operation;
    return holding->operation;
}

static void add_holding(Builder *builder, const Holding *holding)
{
    add_timeline(builder, holding->timeline);
    if (!holding->identity)
        return;
    const Operation signal = signal_of_holding(builder->device, holding);
    const bool is_held = is_held_up(builder->device, signal);
    Awaited what = await_unseen(builder->device, signal);
    what.value = holding->kind == HOLDING_EXPORTED_SYNC_FD && signal;
    what.identity = holding->identity;
    what.flags = AWAITED_JOINS;
    add_entry(builder, (GraphEntry){.kind = is_held ? ENTRY_SIGNAL : ENTRY_PAYLOAD, .what = what});
}

static void add_lane(Builder *builder, uint32_t lane)
{
    Queue *queue = &builder->device->queues[lane / 2];
    Text labels;
    text_init(&labels);
    debug_labels_describe(&queue->labels, &labels);
    /* Sparse bindings keep no order with their queue's other work. */
    const bool is_unordered = LOAD(queue->last_sparse) || LOAD(queue->unordered);
    add_entry(builder, (GraphEntry){.kind = is_unordered ? ENTRY_UNORDERED_LANE : ENTRY_LANE,
                                    .lane = lane,
                                    .handle = DISPATCHABLE_BITS(LOAD(queue->handle)),
                                    .name = add_name(builder, &queue->name),
                                    .note = add_text(builder, labels.data)});
    text_free(&labels);
    STORE(queue->is_shown, true);
}

/* A lane's waits come right after it, so its timelines take a second pass. */
static void add_waits(Builder *builder, const Sequence *sequence)
{
    const uint32_t met = sequence->dependencies_met[MET_SURELY];
    const uint32_t first = met - (uint32_t)smaller(met, builder->extent.met_waits);
    const uint32_t end = sequence->dependencies.count;
    for (uint32_t i = first; i < end; i = next_in(builder->extent, i, met, end)) {
        if (dependency_at(sequence, i)->serial > LOAD(sequence->seen))
            add_wait(builder, dependency_at(sequence, i));
    }
    for (uint32_t i = first; i < end; i = next_in(builder->extent, i, met, end))
        add_timeline(builder, dependency_at(sequence, i)->proof.timeline);
}

static void build(Builder *builder)
{
    Device *device = builder->device;
    device->graph_count++;
    builder->entry_count = 0;
    builder->text_size = 1;
    if (builder->room.text_size > 0)
        builder->room.text[0] = '\0';
    for (uint32_t lane = 0; lane < 2 * device->queue_count; lane++) {
        const Sequence *sequence = lane_sequence(device, lane);
        const bool is_presents = lane == graph_lane(lane / 2, true);
        if (is_presents ? LOAD(sequence->submitted) > 0
                        : LOAD(device->queues[lane / 2].handle) != NULL) {
            add_lane(builder, lane);
            add_waits(builder, sequence);
        }
    }
    for (size_t i = 0; device->holdings && i < MOST_HOLDINGS; i++)
        add_holding(builder, &device->holdings->list[i]);
}

static Graph finish(const Builder *builder)
{
    Graph graph = builder->room;
    graph.entry_count = (uint32_t)smaller(graph.entry_count, builder->entry_count);
    graph.text_size = (uint32_t)smaller(graph.text_size, builder->text_size);
    graph.text[graph.text_size - 1] = '\0';
    return graph;
}

bool graph_create(Device *device, Graph *graph)
{
    Builder builder = {.device = device, .extent = everything};
    os_mutex_lock(&device->mutex);
    knowledge_update(device);
    held_up_update(device, MET_SURELY);
    build(&builder);
    builder.room = (Graph){.entries = calloc(builder.entry_count + 1, sizeof(GraphEntry)),
                           .text = malloc(builder.text_size),
                           .entry_count = builder.entry_count,
                           .text_size = builder.text_size};
    const bool has_room = builder.room.entries && builder.room.text;
    if (has_room)
        build(&builder);
    os_mutex_unlock(&device->mutex);
    if (!has_room)
        graph_free(&builder.room);
    *graph = has_room ? finish(&builder) : (Graph){0};
    return has_room;
}

void graph_free(Graph *graph)
{
    free(graph->entries);
    free(graph->text);
}

void graph_publish(Device *device)
{
    if (!device->launcher.device)
        return;
    os_mutex_lock(&device->mutex);
    knowledge_update(device);
    held_up_update(device, MET_SURELY);
    Builder builder = {.device = device, .room = launcher_view_begin_graph(&device->launcher)};
    for (size_t i = 0; i < COUNT_OF(for_launcher); i++) {
        builder.extent = for_launcher[i];
        build(&builder);
        if (builder.entry_count <= builder.room.entry_count)
            break;
    }
    const Graph graph = finish(&builder);
    launcher_view_end_graph(&device->launcher, &graph);
    os_mutex_unlock(&device->mutex);
}

void graph_share(Device *device, Holding holding)
{
    if (!device->launcher.device)
        return;
    os_mutex_lock(&device->mutex);
    holdings_add(device, holding);
    os_mutex_unlock(&device->mutex);
    graph_publish(device);
}
