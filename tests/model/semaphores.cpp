/* Semaphores: which uses of them are valid, and the edges that each use adds to the graph. */
#include "model.h"

#include <algorithm>
#include <utility>

namespace model
{
namespace
{

/* Signals are this far apart, so that a wait or a host signal can fall between two. */
constexpr uint64_t value_step = 2;

uint64_t value_to_wait_for(const Timeline &timeline, const Step &step)
{
    if (step.has(Ahead))
        return timeline.highest() + 1;
    auto signal = timeline.signals.rbegin();
    for (unsigned i = 0; i < step.age && signal->first > 0; i++)
        ++signal;
    return signal->first - (step.has(Between) && signal->first > 0);
}

/* The host must stay above the current value, and below every pending one. */
uint64_t value_for_host(const Timeline &timeline)
{
    const auto pending = timeline.signals.upper_bound(timeline.current());
    return pending == timeline.signals.end() ? timeline.highest() + value_step : pending->first - 1;
}

bool waits_for_highest(const Batch &batch, unsigned index, const Timeline &timeline)
{
    return has_bit(batch.waits, index) && batch.wait_values[index] == timeline.highest();
}

/* Whether a new signal by the step's queue is sure to come after the semaphore's last one. */
bool comes_last(const Semaphore &semaphore, const Step &step)
{
    return !semaphore.last_signal || semaphore.last_signal->done ||
           semaphore.last_queue == step.queue;
}

} // namespace

Semaphore Model::new_semaphore(unsigned index, uint64_t initial_value)
{
    Semaphore semaphore;
    if (is_timeline(index)) {
        semaphore.timeline = std::make_shared<Timeline>();
        semaphore.timeline->signals[0] = semaphore.timeline->signals[initial_value] =
            graph.add_finished(Action::SignalSemaphore);
    }
    return semaphore;
}

/* `used` is the binary semaphores that the call has named so far. */
void Model::resolve_batch(const Step &step, Batch &batch, unsigned &used) const
{
    const Batch wanted = batch;
    const bool takes_timelines = has_timelines[step.device()] && !is_presentation(step.action);
    batch = {};
    for (unsigned index = 0; index < semaphore_count; index++) {
        const Semaphore &semaphore = devices[step.device()].semaphores[index];
        bool wait = has_bit(wanted.waits, index), signal = has_bit(wanted.signals, index);
        if (const auto &timeline = semaphore.timeline) {
            wait &= takes_timelines;
            batch.waits |= unsigned{wait} << index;
            batch.wait_values[index] = value_to_wait_for(*timeline, step);
            signal &= takes_timelines &&
                      (comes_last(semaphore, step) || waits_for_highest(batch, index, *timeline));
            batch.signal_values[index] = timeline->highest() + value_step;
        } else if (!has_bit(used, index) && step.action != Action::WaitSemaphore) {
            wait &= semaphore.signal && graph.can_finish(semaphore.signal);
            signal &= !semaphore.signal && comes_last(semaphore, step);
            batch.waits |= unsigned{wait} << index;
            used |= unsigned{wait || signal} << index;
        } else {
            signal = false;
        }
        batch.signals |= unsigned{signal} << index;
    }
}

void Model::resolve_semaphores(Step &step) const
{
    unsigned used = 0;
    for (Batch &batch : step.batches)
        resolve_batch(step, batch, used);
    for (unsigned index = 0; index < semaphore_count; index++)
        step.batches[1].signal_values[index] += value_step;
    const auto &timeline = devices[step.device()].semaphores[step.semaphore].timeline;
    const bool signals =
        step.action == Action::SignalSemaphore || step.action == Action::PeerSignalSemaphore;
    if (timeline)
        step.value = signals ? value_for_host(*timeline) : timeline->current();
}

/* A blocking wait must be one that ends. */
bool Model::can_wait_for_semaphores(const Step &step) const
{
    const Batch &batch = step.batches[0];
    for (const unsigned index : bits_of(batch.waits)) {
        const Timeline &timeline = *devices[step.device()].semaphores[index].timeline;
        const Operation *signal = timeline.edge_for(batch.wait_values[index]).earlier;
        if (step.has(Blocking) && !(signal && graph.can_finish(signal)))
            return false;
    }
    return batch.waits != 0;
}

void Model::add_waits(const Step &step, const Batch &batch, Operation &operation)
{
    for (const unsigned index : bits_of(batch.waits)) {
        Semaphore &semaphore = devices[step.device()].semaphores[index];
        semaphore.users.push_back(semaphore.last_use = &operation);
        if (semaphore.shared || semaphore.from_sync_fd)
            graph.expose(&operation, Proof::Arguable);
        if (semaphore.timeline) {
            operation.timeline_waits.emplace_back(semaphore.timeline, batch.wait_values[index]);
            continue;
        }
        const bool alone = !semaphore.shared && !semaphore.from_sync_fd;
        operation.follows(semaphore.signal, alone ? Proof::Certain : Proof::Arguable);
        semaphore.signal = nullptr;
        semaphore.temporary = semaphore.from_sync_fd = false;
    }
}

void Model::add_signals(const Step &step, const Batch &batch, Operation &operation)
{
    for (const unsigned index : bits_of(batch.signals)) {
        Semaphore &semaphore = devices[step.device()].semaphores[index];
        const Operation *before = semaphore.last_signal;
        semaphore.users.push_back(semaphore.last_use = &operation);
        semaphore.temporary = is_acquire(step.action);
        if (semaphore.shared)
            graph.expose(&operation, semaphore.temporary ? Proof::Arguable : Proof::Certain);
        if (const auto &timeline = semaphore.timeline) {
            const bool ordered = !before || before->seen ||
                                 (semaphore.last_queue == step.queue && is_submit(before->source) &&
                                  is_submit(step.action));
            if (!ordered && !waits_for_highest(batch, index, *timeline))
                timeline->highest_race = batch.signal_values[index];
            timeline->signals[batch.signal_values[index]] = &operation;
            operation.follows(semaphore.last_signal, Proof::Arguable, false);
        } else {
            semaphore.signal = &operation;
        }
        if (!semaphore.temporary) {
            semaphore.last_signal = &operation;
            semaphore.last_queue = step.queue;
        }
    }
}

VkResult Model::wait_for_semaphores(const Step &step)
{
    const Batch &batch = step.batches[0];
    std::vector<Edge> edges;
    for (const unsigned index : bits_of(batch.waits))
        edges.push_back(
            devices[step.device()].semaphores[index].timeline->edge_for(batch.wait_values[index]));
    const bool any = step.has(Any) && edges.size() > 1;
    const auto reached = [](const Edge &edge) { return edge.earlier && edge.earlier->done; };
    const auto satisfied = [&] {
        return any ? std::any_of(edges.begin(), edges.end(), reached)
                   : std::all_of(edges.begin(), edges.end(), reached);
    };
    for (const Edge &edge : edges) {
        if (step.has(Blocking) && !satisfied())
            Graph::finish(edge.earlier);
    }
    if (!satisfied())
        return VK_TIMEOUT;
    for (const Edge &edge : edges) {
        if (any)
            graph.expose(edge.earlier, edge.proof);
        else
            graph.see(edge.earlier, edge.proof);
    }
    return VK_SUCCESS;
}

/* A peer can learn only of the signals that no wait has taken and no higher value has covered. */
void Model::share_semaphore(Semaphore &semaphore)
{
    semaphore.shared = true;
    for (Operation *user : semaphore.users)
        graph.expose(user, Proof::Arguable);
    graph.expose(semaphore.signal);
    if (!semaphore.timeline)
        return;
    semaphore.timeline->shared = true;
    const uint64_t current = semaphore.timeline->current();
    for (const auto &[value, signal] : semaphore.timeline->signals) {
        if (value >= current)
            graph.expose(signal);
    }
}

void Model::signal_from_host(const Step &step, Timeline &timeline)
{
    if (!timeline.signals.at(timeline.current())->seen)
        timeline.highest_race = std::max(timeline.highest_race, step.value);
    /* Until now, a wait for this value was a wait for the pending signal above it. */
    Operation *above = timeline.edge_for(step.value).earlier;
    if (above && graph.is_out_of_sight(*above, Proof::Arguable))
        graph.expose(above, Proof::Arguable);
    if (above && graph.is_arguably_seen(*above))
        graph.see(above, Proof::Arguable);
    timeline.signals[step.value] = graph.add_finished(step.action);
}

void Model::transfer_sync_fd(const Step &step, Semaphore &semaphore)
{
    std::optional<Handle> &handle = handles[step.handle];
    if (step.action == Action::ImportSemaphore) {
        semaphore.signal = handle->payload->signal;
        semaphore.temporary = semaphore.from_sync_fd = true;
        semaphore.last_use = nullptr;
        handle.reset();
        return;
    }
    graph.expose(semaphore.signal);
    handle = {sync_fd, std::make_shared<Payload>(), {}, false};
    handle->payload->export_types = both_types;
    handle->payload->signal = std::exchange(semaphore.signal, nullptr);
    semaphore.temporary = semaphore.from_sync_fd = false;
    semaphore.last_use = nullptr;
}

void Model::use_semaphore(const Step &step)
{
    Semaphore &semaphore = devices[step.device()].semaphores[step.semaphore];
    if (step.types == sync_fd) {
        transfer_sync_fd(step, semaphore);
    } else if (step.action == Action::ReadCounter) {
        const Edge edge = semaphore.timeline->edge_for(step.value);
        graph.see(edge.earlier, edge.proof);
    } else if (step.action == Action::ExportSemaphore) {
        share_semaphore(semaphore);
        semaphore.nt_exported = windows;
    } else if (step.action == Action::ImportSemaphore) {
        semaphore = new_semaphore(step.semaphore, step.value);
        share_semaphore(semaphore);
    } else if (step.action == Action::ReplaceSemaphore) {
        semaphore = new_semaphore(step.semaphore, step.value);
    } else {
        signal_from_host(step, *semaphore.timeline);
    }
}

} // namespace model
