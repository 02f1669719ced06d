#include "state/history.h"

#include "os/call_site.h"

void history_note_site(History *history, size_t position)
{
    STORE(history->sites[position], os_call_site());
}

void history_add_sharing(History *history, Event event)
{
    history_add(history, event);
    history_put(history, HISTORY_SHARING, event);
    STORE(history->shared_at, LOAD(history->count));
}

void history_add_failure(History *history, Command command, int32_t result)
{
    const Event last = history_last(history);
    if (last.command == command && last.flags & EVENT_FAILED)
        history_amend(history, event_of_failure(command, result));
    else
        history_add(history, event_of_failure(command, result));
}

static PastEvent read_event(const History *history, size_t position, uint32_t omitted)
{
    uint64_t bits = LOAD(history->events[position]);
    return (PastEvent){
        .event = {.command = (Command)(bits & 0xff),
                  .types = (bits >> 8) & 0xff,
                  .flags = (bits >> 16) & 0xffff,
                  .detail = (uint32_t)(bits >> 32)},
        .site = history->sites ? LOAD(history->sites[position]) : NULL,
        .omitted = omitted,
    };
}

size_t history_read(const History *history, PastEvent events[HISTORY_SIZE])
{
    uint32_t count = LOAD(history->count);
    uint32_t shared_at = LOAD(history->shared_at);
    uint32_t first = count > HISTORY_RECENT ? count - HISTORY_RECENT : 0;

    size_t size = 0;
    uint32_t omitted = first;
    events[size++] = read_event(history, HISTORY_CREATION, 0);
    if (shared_at != 0 && shared_at <= first) {
        events[size++] = read_event(history, HISTORY_SHARING, shared_at - 1);
        omitted = first - shared_at;
    }
    for (uint32_t i = first; i < count; i++)
        events[size++] = read_event(history, i % HISTORY_RECENT, i == first ? omitted : 0);
    return size;
}

Event history_last(const History *history)
{
    uint32_t count = LOAD(history->count);
    return read_event(history, count ? (count - 1) % HISTORY_RECENT : HISTORY_CREATION, 0).event;
}

Event history_change(const History *history, size_t back)
{
    PastEvent events[HISTORY_SIZE];
    size_t index = history_read(history, events) - 1;
    while (index > 0 &&
           (events[index].event.flags & (EVENT_TIMED_OUT | EVENT_FOR_ANY) || back-- > 0))
        index = events[index].omitted ? 0 : index - 1;
    return events[index].event;
}
