#include "hang/words.h"

#include <inttypes.h>

static void add_object(Text *text, const char *type, const Graph *graph, const GraphEntry *entry)
{
    const char *name = graph_text(graph, entry->name);
    text_add(text, "%s 0x%" PRIx64, type, entry->handle);
    if (name[0])
        text_add(text, " \"%s\"", printable(name).text);
}

static void add_process(Text *text, const Graph *graph)
{
    text_add(text, "process %" PRIu64 " (%s)", graph->process, printable(graph->process_name).text);
}

static bool is_present(const GraphEntry *lane)
{
    return lane && lane->lane == graph_lane(lane->lane / 2, true);
}

static void add_lane(Text *text, const Link *link)
{
    text_add(text, "%s", is_present(link->lane) ? "a present on " : "");
    add_object(text, "VkQueue", link->signaler, link->lane);
    if (link->signaler->process != link->graph->process) {
        text_add(text, " of ");
        add_process(text, link->signaler);
    }
}

static void add_semaphore(Text *text, const Link *link)
{
    if (link->what.source == SOURCE_TIMELINE)
        text_add(text, "timeline value %" PRIu64 " of ", link->what.value);
    if (link->named && link->named->handle)
        add_object(text, "VkSemaphore", link->graph, link->named);
    else
        text_add(text,
                 link->wait && link->what.source == SOURCE_WORK ? "earlier work" : "a semaphore");
    if (link->what.source == SOURCE_SYNC_FD)
        text_add(text, ", into which vkImportSemaphoreFdKHR() imported the sync fd %" PRId32,
                 link->what.fd);
}

static void add_link(Text *text, const Link *link, const Link *before)
{
    const bool is_timeline = link->what.source == SOURCE_TIMELINE;
    if (link->wait) {
        const char *note = graph_text(link->graph, link->wait->note);
        text_add(text, ",\n  where %s%s%s%s needs ",
                 is_present(before->lane) ? "a present" : "a submit", note[0] ? " (" : "", note,
                 note[0] ? ")" : "");
    } else if (is_timeline) {
        text_add(text, "It needs ");
    }
    if (link->wait || is_timeline)
        add_semaphore(text, link);
    if (!link->lane)
        return;
    if (!link->wait && !is_timeline)
        text_add(text,
                 link->what.source == SOURCE_WORK ? "It is waiting on " : "It is signaled by ");
    else if (link->signaled_value && link->signaled_value < link->what.value)
        text_add(text, ";\n  that must follow value %" PRIu64 ", which is signaled by ",
                 link->signaled_value);
    else
        text_add(text, ";\n  that is signaled by ");
    add_lane(text, link);
}

static void add_holder(Text *text, const Graph *holder, const Graph *waiter)
{
    if (holder->process == waiter->process) {
        text_add(text, "It is shared with another device of this process.");
        return;
    }
    text_add(text, "It is shared with ");
    add_process(text, holder);
    text_add(text, holder->has_ended ? ", which has ended." : ", which is still running.");
}

static void add_unsubmitted(Text *text, const Chain *chain, const Link *last)
{
    text_add(text, "%s",
             !(last->what.flags & AWAITED_SHARED) ? ", which nobody has"
             : chain->other_holder                ? ", which no process has"
                                   : ", which is shared, and which this device has not");
    if (chain->gap)
        text_add(text,
                 " submitted or signaled: the next that is submitted, %" PRIu64
                 ", is behind this wait.",
                 last->signaled_value);
    else
        text_add(text, " submitted or signaled: the highest so far is %" PRIu64 ".",
                 chain->highest_submitted);
}

static void add_end(Text *text, const Chain *chain, const Link *last)
{
    static const char *const reasons[] = {
        [SOURCE_NEVER_SIGNALED] = "nothing had signaled it",
        [SOURCE_TAKEN_BY_WAIT] = "an earlier wait took its signal",
        [SOURCE_TAKEN_BY_EXPORT] = "exporting a sync fd took its signal",
        [SOURCE_FAILED_ACQUIRE] = "the acquire that was to signal it gave no image",
        [SOURCE_FAILED_SUBMIT] = "the submit that was to signal it failed",
    };
    const char *labels = last->lane ? graph_text(last->signaler, last->lane->note) : "";
    if (chain->end == END_DEADLOCK || chain->end == END_CIRCLE)
        text_add(text, chain->circle_size == 1 ? ", but the signal is queued behind that very wait."
                                               : ", but behind the wait above.");
    else if (chain->end == END_NO_SIGNAL && last->what.source < COUNT_OF(reasons))
        text_add(text, ", which had no signal pending: %s.", reasons[last->what.source]);
    else if (chain->end == END_UNSUBMITTED)
        add_unsubmitted(text, chain, last);
    else if (chain->end == END_ELSEWHERE && last->what.source == SOURCE_SHARED)
        text_add(text, ", whose payload is shared, and may not have been signaled.");
    else if (chain->end == END_ELSEWHERE)
        text_add(text, ", whose maker may not have signaled it.");
    else if (chain->end == END_UNKNOWN && chain->stuck < STUCK_NOWHERE)
        text_add(text, "; too much work is pending for the rest to be shown.");
    else if (labels[0])
        text_add(text, ", whose labels are now %s.", labels);
    else
        text_add(text, ".");
}

void chain_describe(const Chain *chain, Text *text)
{
    const Link *last = &chain->links[chain->count - 1];
    const bool has_links = chain->links[0].lane || chain->links[0].what.source == SOURCE_TIMELINE;
    for (const Link *link = chain->links; has_links && link <= last; link++) {
        if (link == last && chain->omitted)
            text_add(text, ",\n  and so on, through %zu more queues", chain->omitted);
        add_link(text, link, link - (link > chain->links));
    }
    if (has_links)
        add_end(text, chain, last);
    if (chain->end == END_CIRCLE && chain->gap) {
        text_add(text, "\n  Nothing signals exactly ");
        add_semaphore(text, &chain->links[chain->gap - 1]);
        text_add(text, "; the highest submitted is %" PRIu64 ".", chain->highest_submitted);
    }
    if (chain->other_holder && (chain->end == END_UNSUBMITTED || chain->end == END_ELSEWHERE)) {
        text_add(text, "%s", has_links ? "\n  " : "");
        add_holder(text, chain->other_holder, last->graph);
    }
}

static const char *advise_on_holder(const Chain *chain, const Link *last)
{
    const Graph *holder = chain->other_holder;
    if (!holder && last->graph->process_name)
        return "The launcher found no other holder of it. That may run without the layer, or the launcher cannot match handles of this driver.";
    if (!holder)
        return "Look at whoever should signal it. Under the launcher, --timeout follows the chain into other processes.";
    if (holder->process == last->graph->process)
        return "Look at the code that signals it on that other device.";
    return holder->has_ended
               ? "Watch the connection to that process, and stop waiting when it ends."
               : "Look at what that process is doing.";
}

static const char *advise_on_deadlock(const Chain *chain)
{
    if (chain->circle_size > 1)
        return "This is a deadlock, which no legal signal can break. Each of these waits for the next: remove one wait, or make it one for earlier work.";
    return "This is a deadlock, which no legal signal can break. Give that signal in a batch before the wait, or on another queue, or wait for earlier work.";
}

static const char *advise_on_missing_signal(SignalSource source)
{
    switch (source) {
    case SOURCE_FAILED_ACQUIRE:
        return "Check the acquire's result, and do not wait for its semaphore when it gave no image.";
    case SOURCE_FAILED_SUBMIT:
        return "Check that submit's result, and do not wait for its semaphores when it has failed.";
    case SOURCE_TAKEN_BY_EXPORT:
        return "Exporting a sync fd counts as a wait. Signal a second semaphore, or import a dup() of the fd.";
    default:
        return "Each wait for a binary semaphore needs a signal of its own, submitted before it.";
    }
}

const char *chain_advice(const Chain *chain)
{
    const Link *last = &chain->links[chain->count - 1];
    switch (chain->end) {
    case END_DEADLOCK:
        return advise_on_deadlock(chain);
    case END_CIRCLE:
        return chain->gap
                   ? "These waits form a circle, which only a signal from the host or from further work can break. If none is to come, remove one of the waits, or make it one for earlier work."
                   : "These waits may form a circle. Submit each signal before the wait that needs it.";
    case END_NO_SIGNAL:
        return advise_on_missing_signal((SignalSource)last->what.source);
    case END_UNSUBMITTED:
        return last->what.flags & AWAITED_SHARED
                   ? advise_on_holder(chain, last)
                   : "Waiting before signaling is legal. If the wait should be over, look at the code that signals this value.";
    case END_ELSEWHERE:
        return advise_on_holder(chain, last);
    case END_RUNNING:
        return is_present(last->lane)
                   ? "Every wait of that present has a signal on its way. So the window may be hidden, the work before it is slow, or the driver is at fault."
                   : "Every semaphore that this work waits for has a signal on its way. So the work is slow, it waits for a VkEvent, a shader does not end, or the driver is at fault.";
    default:
        return NULL;
    }
}
