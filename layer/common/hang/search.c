#include "hang/search.h"

#include "os/compiler.h"

#include <stdlib.h>

typedef struct Lane {
    const Graph *graph;
    const GraphEntry *entry, *end;        /* its waits lie between these */
    const GraphEntry *next[STUCK_LEVELS]; /* the first wait that is not met */
    /* For search_follow(): the number of the link that led here, and on which level. */
    size_t visit;
    Stuck visit_level;
} Lane;

/* An ENTRY_PAYLOAD or an ENTRY_SIGNAL. */
typedef struct Fact {
    const Graph *graph;
    const Graph *scope; /* where its identity holds; NULL for everywhere */
    const GraphEntry *entry;
    Lane *lane; /* of a signal */
} Fact;

/* The facts of one payload: its holders, and then its signals by rising value. */
typedef struct Payload {
    const Fact *holders, *signals, *end;
    const Fact *next[STUCK_LEVELS]; /* the first signal that is not known to come */
    uint64_t sure_value;
    bool has_several_holders;
} Payload;

struct Search {
    Lane *lanes;
    Fact *facts;
    Payload *payloads;
    size_t lane_count, fact_count, payload_count;
};

#define COMPARE(first, second) (((first) > (second)) - ((first) < (second)))

static int compare_lanes(const void *first, const void *second)
{
    const Lane *one = first;
    const Lane *other = second;
    return one->graph != other->graph ? COMPARE(one->graph, other->graph)
                                      : COMPARE(one->entry->lane, other->entry->lane);
}

static Lane *find_lane(const Search *search, const Graph *graph, uint32_t number)
{
    const Lane key = {.graph = graph, .entry = &(GraphEntry){.lane = number}};
    return bsearch(&key, search->lanes, search->lane_count, sizeof key, compare_lanes);
}

static int compare_identities(const Fact *one, const Fact *other)
{
    return one->scope != other->scope
               ? COMPARE((uintptr_t)one->scope, (uintptr_t)other->scope)
               : COMPARE(one->entry->what.identity, other->entry->what.identity);
}

static int compare_facts(const void *first, const void *second)
{
    const Fact *one = first;
    const Fact *other = second;
    const int order = compare_identities(one, other);
    if (order || one->entry->kind != other->entry->kind)
        return order ? order : COMPARE(other->entry->kind, one->entry->kind);
    return COMPARE(one->entry->what.value, other->entry->what.value);
}

static int compare_payloads(const void *fact, const void *payload)
{
    return compare_identities(fact, ((const Payload *)payload)->holders);
}

static Fact fact_of(const Graph *graph, const GraphEntry *entry)
{
    return (Fact){graph, entry->what.flags & AWAITED_JOINS ? NULL : graph, entry, NULL};
}

static Payload *find_payload(const Search *search, const Graph *graph, const Awaited *what)
{
    const GraphEntry entry = {.what = *what};
    const Fact key = fact_of(graph, &entry);
    return bsearch(&key, search->payloads, search->payload_count, sizeof(Payload),
                   compare_payloads);
}

static void add_entries(Search *search, const Graph *graph)
{
    const GraphEntry *end = graph->entries + graph->entry_count;
    for (const GraphEntry *entry = graph->entries; entry < end; entry++) {
        if (entry->kind == ENTRY_SIGNAL || entry->kind == ENTRY_PAYLOAD)
            search->facts[search->fact_count++] = fact_of(graph, entry);
        if (entry->kind != ENTRY_LANE && entry->kind != ENTRY_UNORDERED_LANE)
            continue;
        Lane *lane = &search->lanes[search->lane_count++];
        *lane = (Lane){graph, entry, entry + 1, {entry + 1, entry + 1, entry + 1}, 0, 0};
        while (lane->end < end && lane->end->kind == ENTRY_WAIT)
            lane->end++;
    }
}

static void group_facts(Search *search)
{
    qsort(search->facts, search->fact_count, sizeof(Fact), compare_facts);
    Payload *payload = NULL;
    for (Fact *fact = search->facts; fact < search->facts + search->fact_count; fact++) {
        if (!payload || compare_identities(fact, payload->holders) != 0) {
            payload = &search->payloads[search->payload_count++];
            *payload = (Payload){.holders = fact, .signals = fact};
        }
        payload->end = fact + 1;
        payload->has_several_holders |= fact->graph != payload->holders->graph;
        if (fact->entry->kind == ENTRY_PAYLOAD) {
            payload->signals = fact + 1;
            payload->sure_value = larger(payload->sure_value, fact->entry->what.value);
        } else {
            fact->lane = find_lane(search, fact->graph, fact->entry->what.lane);
        }
        for (int level = 0; level < STUCK_LEVELS; level++)
            payload->next[level] = payload->signals;
    }
}

static bool has_finished(const Lane *lane, uint64_t serial, Stuck level)
{
    return !lane || lane->next[level] == lane->end || lane->next[level]->serial > serial;
}

/* The lowest that is stuck, or NULL. */
static const Fact *stuck_signal(Payload *payload, Stuck level)
{
    for (; payload && payload->next[level] < payload->end; payload->next[level]++) {
        const Fact *signal = payload->next[level];
        if (!has_finished(signal->lane, signal->entry->what.serial, level))
            return signal;
    }
    return NULL;
}

/* Whoever signals a timeline must stay below every signal that is pending. */
static bool timeline_is_met(Payload *payload, const Awaited *what, Stuck level)
{
    const Fact *stuck = stuck_signal(payload, level);
    const Fact *next = payload->next[level];
    if (what->value <= payload->sure_value ||
        (next > payload->signals && what->value <= next[-1].entry->what.value))
        return true;
    const bool is_out_of_sight = what->flags & AWAITED_SHARED && !payload->has_several_holders;
    return (level == STUCK_FOR_EVER || (level == STUCK_FOR_NOW && is_out_of_sight)) &&
           (!stuck || stuck->entry->what.value > what->value);
}

static bool is_met(const Search *search, const Graph *graph, const Awaited *what, Stuck level)
{
    if (what->source == SOURCE_WORK)
        return has_finished(find_lane(search, graph, what->lane), what->serial, level);
    if (what->source < SOURCE_SYNC_FD || what->source > SOURCE_TIMELINE)
        return what->source > SOURCE_TIMELINE;
    Payload *payload = find_payload(search, graph, what);
    if (what->source == SOURCE_TIMELINE)
        return !payload || timeline_is_met(payload, what, level);
    /* A sync fd has one signal. Of a shared payload's, this wait may have had an earlier one. */
    if (what->source == SOURCE_SHARED)
        return level != STUCK_POSSIBLY;
    const bool is_made_in_sight =
        payload && (payload->sure_value || payload->signals < payload->end);
    return (level != STUCK_POSSIBLY || is_made_in_sight) && !stuck_signal(payload, level);
}

static void let_work_finish(Search *search, Stuck level)
{
    for (bool again = true; again;) {
        again = false;
        for (Lane *lane = search->lanes; lane < search->lanes + search->lane_count; lane++) {
            const bool may_pass = level == STUCK_FOR_EVER &&
                                  (lane->entry->kind != ENTRY_LANE || lane->graph->is_abandoned);
            for (; lane->next[level] < lane->end &&
                   (may_pass || is_met(search, lane->graph, &lane->next[level]->what, level));
                 again = true)
                lane->next[level]++;
        }
    }
}

Search *search_create(const Graph *graphs, size_t count)
{
    size_t lanes = 1;
    size_t facts = 1;
    for (const Graph *graph = graphs; graph < graphs + count; graph++) {
        for (uint32_t i = 0; i < graph->entry_count; i++) {
            lanes += graph->entries[i].kind < ENTRY_WAIT;
            facts += graph->entries[i].kind > ENTRY_WAIT;
        }
    }
    Search *search = calloc(1, sizeof *search);
    if (!search || !(search->lanes = calloc(lanes, sizeof(Lane))) ||
        !(search->facts = calloc(facts, sizeof(Fact))) ||
        !(search->payloads = calloc(facts, sizeof(Payload)))) {
        search_free(search);
        return NULL;
    }
    for (size_t i = 0; i < count; i++)
        add_entries(search, &graphs[i]);
    group_facts(search);
    for (int level = 0; level < STUCK_LEVELS; level++)
        let_work_finish(search, (Stuck)level);
    return search;
}

void search_free(Search *search)
{
    if (!search)
        return;
    free(search->lanes);
    free(search->facts);
    free(search->payloads);
    free(search);
}

static Stuck judge_work(const Lane *lane, uint64_t serial)
{
    Stuck level = STUCK_FOR_EVER;
    while (level < STUCK_LEVELS && has_finished(lane, serial, level))
        level++;
    return level;
}

/* A wait for the device is one for its worst lane. */
static Awaited narrow(const Search *search, const Graph *graph, Awaited what)
{
    Stuck worst = STUCK_NOWHERE;
    const bool is_device = what.source == SOURCE_DEVICE;
    for (const Lane *lane = search->lanes; lane < search->lanes + search->lane_count; lane++) {
        if (is_device && lane->graph == graph && judge_work(lane, UINT64_MAX) < worst) {
            worst = judge_work(lane, UINT64_MAX);
            what = (Awaited){
                .source = SOURCE_WORK, .lane = (uint16_t)lane->entry->lane, .serial = UINT64_MAX};
        }
    }
    return what;
}

Stuck search_judge(Search *search, const Graph *graph, Awaited what)
{
    if (what.source == SOURCE_DEVICE)
        what = narrow(search, graph, what);
    Stuck level = STUCK_FOR_EVER;
    while (level < STUCK_LEVELS && is_met(search, graph, &what, level))
        level++;
    return level;
}

/* What keeps the value from coming: a lower signal if the host could give the rest, and otherwise
 * the one that gives it. NULL if nobody has submitted that. */
static const Fact *timeline_signal(Payload *payload, uint64_t value, Stuck level)
{
    const Fact *lowest = stuck_signal(payload, level);
    const Fact *signal = lowest;
    while (signal && level != STUCK_FOR_EVER && signal < payload->end &&
           signal->entry->what.value < value)
        signal++;
    if (!signal || signal == payload->end)
        return NULL;
    return has_finished(signal->lane, signal->entry->what.serial, level) ? lowest : signal;
}

/* Another process is likelier to owe the signal than another device of the waiter's own. */
static int holder_rank(const Graph *holder, const Graph *waiter)
{
    return holder->process == waiter->process ? 0 : holder->has_ended ? 1 : 2;
}

static void describe_holders(Chain *chain, Link *link, const Payload *payload)
{
    chain->highest_submitted = 0;
    chain->other_holder = NULL;
    for (const Fact *fact = payload ? payload->holders : NULL; fact && fact < payload->signals;
         fact++) {
        const Graph *other = chain->other_holder;
        chain->highest_submitted = larger(chain->highest_submitted, fact->entry->serial);
        if (fact->graph == link->graph && !link->named)
            link->named = fact->entry;
        if (fact->graph != link->graph &&
            (!other || holder_rank(fact->graph, link->graph) > holder_rank(other, link->graph)))
            chain->other_holder = fact->graph;
    }
}

/* Of a wait that is sure to be met: the lane of the work that meets it, with that work in `serial`.
 * NULL if it is known to be over. */
static Lane *find_running(const Search *search, const Graph *graph, const Awaited *what,
                          uint64_t *serial)
{
    *serial = what->serial;
    if (what->serial)
        return find_lane(search, graph, what->lane);
    const bool has_one_source = what->source == SOURCE_TIMELINE || what->source == SOURCE_SYNC_FD;
    const Payload *payload = has_one_source ? find_payload(search, graph, what) : NULL;
    const Fact *first = NULL;
    for (const Fact *fact = payload ? payload->holders : NULL; fact && fact < payload->end;
         fact++) {
        const Awaited *given = &fact->entry->what;
        if (given->value < larger(what->value, 1))
            continue;
        if (!given->serial)
            return NULL;
        if (!first || given->value < first->entry->what.value)
            first = fact;
    }
    *serial = first ? first->entry->what.serial : 0;
    return first ? find_lane(search, first->graph, first->entry->what.lane) : NULL;
}

/* Returns the lane that is to give the signal, with the work in `serial`; or else ends the chain.
 */
static Lane *find_signaler(const Search *search, Chain *chain, Link *link, Stuck level,
                           uint64_t *serial)
{
    const Awaited *what = &link->what;
    const bool is_timeline = what->source == SOURCE_TIMELINE;
    const bool has_payload =
        is_timeline || what->source == SOURCE_SHARED || what->source == SOURCE_SYNC_FD;
    Payload *payload = has_payload ? find_payload(search, link->graph, what) : NULL;
    describe_holders(chain, link, payload);
    chain->end = what->source < SOURCE_SYNC_FD ? END_NO_SIGNAL
                 : has_payload && !is_timeline ? END_ELSEWHERE
                                               : END_UNKNOWN;
    if (what->source == SOURCE_WORK || level == STUCK_NOWHERE) {
        chain->end = END_UNKNOWN;
        return find_running(search, link->graph, what, serial);
    }
    if (!has_payload)
        return NULL;
    const Fact *signal =
        is_timeline ? timeline_signal(payload, what->value, level) : stuck_signal(payload, level);
    if (is_timeline && chain->highest_submitted < what->value)
        chain->end = END_UNSUBMITTED;
    else if (!signal) /* it is not in a graph that is cut short */
        signal = stuck_signal(payload, level);
    if (!signal)
        return NULL;
    link->signaled_value = signal->entry->what.value;
    *serial = signal->entry->what.serial;
    return signal->lane;
}

/* Of the waits that may already be over, the last is the least likely to be. Where all are sure to
 * be met, the last that leads to another lane shows what else may be slow. */
static const GraphEntry *choose_wait(const Search *search, const Lane *lane, uint64_t serial,
                                     Stuck level)
{
    if (level < STUCK_POSSIBLY)
        return lane->next[level];
    const GraphEntry *chosen = NULL;
    for (const GraphEntry *wait = lane->entry + 1; wait < lane->end && wait->serial <= serial;
         wait++) {
        const Lane *other = find_running(search, lane->graph, &wait->what, &(uint64_t){0});
        if (level == STUCK_POSSIBLY ? !is_met(search, lane->graph, &wait->what, level)
                                    : other && !other->visit)
            chosen = wait;
    }
    return chosen;
}

static size_t count_processes(const Search *search, size_t first_visit)
{
    size_t count = 0;
    const Lane *end = search->lanes + search->lane_count;
    for (const Lane *lane = search->lanes; lane < end; lane++) {
        const Lane *earlier = search->lanes;
        while (lane->visit >= first_visit && earlier < lane &&
               (earlier->visit < first_visit || earlier->graph->process != lane->graph->process))
            earlier++;
        count += lane->visit >= first_visit && earlier == lane;
    }
    return count;
}

static Link *add_link(Chain *chain, Link link)
{
    if (chain->count < MOST_LINKS)
        chain->count++;
    else
        chain->omitted++;
    chain->links[chain->count - 1] = link;
    return &chain->links[chain->count - 1];
}

/* Finds the value that would break a circle. If another process could give it, and has no part in
 * the circle, the chain ends there instead. */
static void find_gap(const Search *search, Chain *chain)
{
    for (size_t i = chain->count - smaller(chain->count, chain->circle_size); i < chain->count;
         i++) {
        Link *link = &chain->links[i];
        if (link->what.source != SOURCE_TIMELINE || link->signaled_value <= link->what.value)
            continue;
        const bool is_shared = link->what.flags & AWAITED_SHARED;
        if (chain->gap && !is_shared)
            continue;
        describe_holders(chain, link, find_payload(search, link->graph, &link->what));
        chain->gap = i + 1;
        if (is_shared && chain->circle_processes == 1) {
            *link = (Link){link->graph, link->what, link->wait,          link->named,
                           NULL,        NULL,       link->signaled_value};
            chain->end = END_UNSUBMITTED;
            chain->count = i + 1;
        }
    }
}

void search_follow(Search *search, const Graph *graph, Awaited what, Chain *chain)
{
    for (size_t i = 0; i < search->lane_count; i++)
        search->lanes[i].visit = 0;
    what = narrow(search, graph, what);
    Stuck level = search_judge(search, graph, what);
    *chain = (Chain){.stuck = level};
    Link *link = add_link(chain, (Link){.graph = graph, .what = what});
    for (size_t visit = 1;; visit++) {
        uint64_t serial = 0;
        Lane *lane = find_signaler(search, chain, link, level, &serial);
        if (!lane)
            return;
        link->signaler = lane->graph;
        link->lane = lane->entry;
        level = (Stuck)smaller(level, judge_work(lane, serial));
        if (lane->visit && lane->visit_level == level) {
            chain->end = level == STUCK_FOR_EVER ? END_DEADLOCK : END_CIRCLE;
            chain->circle_size = visit - lane->visit;
            chain->circle_processes = count_processes(search, lane->visit);
            if (chain->end == END_CIRCLE)
                find_gap(search, chain);
            return;
        }
        lane->visit = visit;
        lane->visit_level = level;
        const GraphEntry *wait = choose_wait(search, lane, serial, level);
        chain->end = END_RUNNING;
        if (!wait || wait == lane->end)
            return;
        link = add_link(
            chain, (Link){.graph = lane->graph, .what = wait->what, .wait = wait, .named = wait});
    }
}
