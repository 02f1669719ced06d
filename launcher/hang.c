#include "hang.h"

#include "base/allocate.h"
#include "base/print.h"
#include "hang/words.h"
#include "snapshot.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_SHOWN = 16
};

/* What a chain says of the whole run. A later one tells more. */
typedef enum Blame {
    BLAME_NOBODY,
    BLAME_POSSIBLY,
    BLAME_OTHER_PROCESS,
    BLAME_ENDED_PROCESS,
    BLAME_DEADLOCK,
    BLAME_DEADLOCK_OF_SEVERAL,
} Blame;

typedef struct Explainer {
    const Interruption *interruption;
    Search *search;
    Text detail;
    Blame blame;
    char *headline;
} Explainer;

/* The process in which the chain ends. */
static const Graph *last_process(const Chain *chain)
{
    const Link *last = &chain->links[chain->count - 1];
    if (chain->end == END_UNSUBMITTED || chain->end == END_ELSEWHERE)
        return chain->other_holder ? chain->other_holder : last->graph;
    return last->signaler ? last->signaler : last->graph;
}

static Blame blame_of(const Chain *chain)
{
    const Graph *last = last_process(chain);
    if (chain->end == END_DEADLOCK)
        return chain->circle_processes > 1 ? BLAME_DEADLOCK_OF_SEVERAL : BLAME_DEADLOCK;
    if (last->process == chain->links[0].graph->process || chain->end == END_CIRCLE)
        return BLAME_NOBODY;
    /* Nobody can tell whether a queue has got past a wait that may have been met. */
    if (chain->stuck >= STUCK_POSSIBLY && chain->links[0].what.source == SOURCE_WORK)
        return BLAME_POSSIBLY;
    return last->has_ended ? BLAME_ENDED_PROCESS : BLAME_OTHER_PROCESS;
}

static char *headline_of(const Chain *chain, Blame blame)
{
    static const char *const endings[] = {
        [BLAME_POSSIBLY] = " may hold the others up",
        [BLAME_OTHER_PROCESS] = " holds the others up",
        [BLAME_ENDED_PROCESS] = ", which should signal, has ended",
        [BLAME_DEADLOCK] = " is deadlocked",
    };
    const Graph *last = last_process(chain);
    if (blame == BLAME_DEADLOCK_OF_SEVERAL)
        return string_format("%s are deadlocked", plural(chain->circle_processes, "process").text);
    const bool may_have_failed = blame == BLAME_POSSIBLY && last->has_ended;
    return string_format(
        "process %" PRIu64 " (%s)%s", last->process, printable(last->process_name).text,
        may_have_failed ? " has ended, perhaps without signaling" : endings[blame]);
}

static void add_lines(Text *text, const char *lines)
{
    while (*lines) {
        const size_t size = strcspn(lines, "\n");
        if (size > 0)
            text_add(text, "  %.*s\n", (int)size, lines);
        lines += size + (lines[size] == '\n');
    }
}

static void add_chain(Explainer *explainer, const Chain *chain)
{
    Text words;
    text_init(&words);
    chain_describe(chain, &words);
    const char *advice = words.length > 0 ? chain_advice(chain) : NULL;
    add_lines(&explainer->detail, words.data);
    /* Threads that wait for one circle or one process need the advice once. */
    if (advice && !strstr(explainer->detail.data, advice))
        add_lines(&explainer->detail, advice);
    text_free(&words);
}

static void add_wait(Explainer *explainer, const Wait *wait, const Chain *chain, bool was_shown)
{
    const Interruption *interruption = explainer->interruption;
    Text *text = &explainer->detail;
    if (process_list_has(&interruption->running, wait->process_id))
        text_add(text, "%s was waiting, and had been for at least %.1f s:\n", wait->thread,
                 (double)(interruption->time - wait->since) / 1e9);
    else
        text_add(text, "%s was waiting when that process ended:\n", wait->thread);
    const size_t first_line = strcspn(wait->text, "\n");
    text_add(text, "  %.*s\n", (int)first_line, wait->text);
    if (was_shown) {
        text_add(text, "  The warning above says why.\n");
        return;
    }
    if (chain)
        add_chain(explainer, chain);
    add_lines(text, wait->text + first_line);
}

/* False if the wait's device has no graph. */
static bool follow(Explainer *explainer, const Wait *wait, Chain *chain)
{
    const Snapshot *snapshot = explainer->interruption->snapshot;
    const Graph *graph = snapshot ? snapshot_graph(snapshot, wait->device) : NULL;
    if (!graph)
        return false;
    search_follow(explainer->search, graph, wait->what, chain);
    const Blame blame = blame_of(chain);
    /* At any moment of a sound run, some process is about to signal another. */
    const bool has_lasted = wait->object || explainer->interruption->time - wait->since >=
                                                LAUNCHER_NOTE_MS * UINT64_C(1000000);
    if (blame > explainer->blame && (has_lasted || blame > BLAME_OTHER_PROCESS)) {
        free(explainer->headline);
        explainer->blame = blame;
        explainer->headline = headline_of(chain, blame);
    }
    return true;
}

Hang hang_explain(const Waits *waits, const Interruption *interruption, uint64_t terminal)
{
    if (waits->count == 0 && !waits->overflowed)
        return (Hang){0};
    const Snapshot *snapshot = interruption->snapshot;
    Explainer explainer = {
        .interruption = interruption,
        .search =
            snapshot ? allocated(search_create(snapshot->graphs, snapshot->graph_count)) : NULL};
    Text *text = &explainer.detail;
    text_init(text);
    Hang hang = {0};
    for (size_t i = 0; i < waits->count; i++) {
        Chain chain;
        const bool has_chain = follow(&explainer, &waits->list[i], &chain);
        const bool is_of_work = has_chain && waits->list[i].what.source != SOURCE_UNKNOWN;
        hang.is_hopeless[i] = i < MOST_SHOWN && (!is_of_work || chain.stuck == STUCK_FOR_EVER);
        if (i < MOST_SHOWN)
            add_wait(&explainer, &waits->list[i], has_chain ? &chain : NULL,
                     terminal && waits->list[i].shown_on == terminal && hang.is_hopeless[i]);
    }
    for (size_t i = MOST_SHOWN; i < waits->count; i++)
        text_add(text, "%s: %.*s\n", waits->list[i].thread, (int)strcspn(waits->list[i].text, "\n"),
                 waits->list[i].text);
    if (waits->overflowed)
        text_add(text, "There were too many waits to follow, so others may be missing.\n");
    text->data[--text->length] = '\0';
    search_free(explainer.search);
    hang.headline = explainer.headline;
    hang.detail = string_take(text);
    return hang;
}

void hang_free(Hang *hang)
{
    free(hang->headline);
    free(hang->detail);
}
