/* Which steps on one semaphore are legal, and which are violations that a layer can prove. */
#include "verdicts.h"

#include <algorithm>

namespace model
{

/* It has finished, and the program could know that. */
bool Model::is_over(const Operation &operation) const
{
    return operation.done && (operation.seen || graph.is_out_of_sight(operation, Proof::Certain));
}

Verdict Model::judge_semaphore_idle(const Step &step, Text rule) const
{
    const Device &device = devices[step.device()];
    const Semaphore &semaphore = device.semaphores[step.semaphore];
    if (std::all_of(semaphore.users.begin(), semaphore.users.end(),
                    [&](const Operation *user) { return is_over(*user); }))
        return legal;
    const Operation *use = semaphore.last_use;
    if (!use || !is_submit(use->source) || use->seen || graph.is_arguably_seen(*use) ||
        device.a_signal_failed)
        return unplayable;
    if (!graph.is_out_of_sight(*use, Proof::Arguable))
        return broken(rule, use->done ? by_unseen_work : by_pending_work);
    const auto ends_a_call = [&](const Queue &queue) {
        return std::count(queue.last_batches.begin(), queue.last_batches.end(), use) > 0;
    };
    return broken(rule, by_witness,
                  world.witness && !use->done &&
                      std::any_of(std::begin(device.queues), std::end(device.queues), ends_a_call));
}

/* Only the plain case: the first of its queue's work that is stuck needs nothing but values of the
 * device's own that nobody has submitted. */
bool Model::awaits_unsubmitted(const Queue &queue) const
{
    const Operation &stuck =
        **std::find_if(queue.work.operations.begin(), queue.work.operations.end(),
                       [&](const Operation *each) { return !graph.can_finish(each); });
    for (const auto &[timeline, value] : stuck.timeline_waits) {
        if (timeline->shared || !graph.can_finish(timeline->edge_for(value).earlier))
            return false;
    }
    return !queue.has_sparse_semaphores &&
           std::all_of(stuck.edges.begin(), stuck.edges.end(),
                       [&](const Edge &edge) { return graph.can_finish(edge.earlier); });
}

Verdict Model::judge_sync_fd_export(const Step &step) const
{
    const Device &device = devices[step.device()];
    const Semaphore &semaphore = device.semaphores[step.semaphore];
    if (semaphore.timeline)
        return broken(sync_fd_of_timeline);
    if (semaphore.signal && graph.can_finish(semaphore.signal))
        return legal;
    if (semaphore.shared)
        return unplayable;
    if (semaphore.signal)
        return broken(signal_not_submitted, by_state,
                      !semaphore.from_sync_fd && !device.a_signal_failed &&
                          awaits_unsubmitted(device.queues[semaphore.last_queue]));
    /* Which of the two rules it breaks depends on the wait that took the signal. */
    const Verdict waited = judge_semaphore_idle(step, semaphore_is_waited_for);
    return waited.kind == Verdict::Legal || !semaphore.last_use
               ? broken(semaphore_unsignaled, by_state)
               : waited;
}

Verdict Model::judge_semaphore_export(const Step &step) const
{
    const Semaphore &semaphore = devices[step.device()].semaphores[step.semaphore];
    if (step.types == sync_fd && handles[step.handle])
        return unplayable;
    if (semaphore.temporary && !semaphore.from_sync_fd)
        return broken(semaphore_export_of_import, by_acquire, !semaphore.nt_exported);
    if (step.types == sync_fd)
        return judge_sync_fd_export(step);
    return semaphore.nt_exported ? broken(semaphore_second_nt_export, by_state)
                                 : legal_if(!semaphore.temporary);
}

/* A reference comes from an object that is made for the purpose. */
Verdict Model::judge_semaphore_source(const Step &step) const
{
    const bool is_known = !step.has(Orphaned) && exports < remembered_exports / 2;
    switch (step.bad_argument) {
    case BadArgument::FromOtherKind:
        return broken(semaphore_of_other_type, by_origin, is_known && has_timelines[step.device()]);
    case BadArgument::FromFence:
        return broken(semaphore_invalid_handle, by_origin, is_known);
    case BadArgument::FromOtherDevice:
        return broken(semaphore_of_other_device, by_origin, is_known);
    case BadArgument::ClosedHandle:
        return broken(semaphore_invalid_handle, by_closing);
    default:
        return legal;
    }
}

Verdict Model::judge_semaphore_import(const Step &step) const
{
    const Semaphore &semaphore = devices[step.device()].semaphores[step.semaphore];
    const std::optional<Handle> &handle = handles[step.handle];
    const Verdict idle = judge_semaphore_idle(step, semaphore_in_use);
    if (step.types != sync_fd) {
        const Verdict permanence =
            step.has(Temporary) ? broken(temporary_timeline, by_arguments, !!semaphore.timeline)
                                : legal;
        return both(both(idle, permanence), judge_semaphore_source(step));
    }
    if (semaphore.timeline || step.bad_argument != BadArgument::None || !handle ||
        handle->type != sync_fd || !runs_by_itself(*handle->payload->signal))
        return unplayable;
    /* The model keeps no signal behind a temporary payload. */
    if (semaphore.signal && idle.kind == Verdict::Legal)
        return unplayable;
    return both(idle, step.has(Temporary) ? legal : broken(semaphore_permanent_copy));
}

Verdict Model::judge_one_semaphore(const Step &step) const
{
    const Device &device = devices[step.device()];
    const Semaphore &semaphore = device.semaphores[step.semaphore];
    const Timeline *timeline = semaphore.timeline.get();
    if (device.lost || (timeline && !has_timelines[step.device()]))
        return unplayable;
    switch (step.action) {
    case Action::ReadCounter:
        return legal_if(timeline);
    case Action::SignalSemaphore:
        return legal_if(timeline && step.value > timeline->current());
    case Action::PeerSignalSemaphore:
        return legal_if(timeline && step.value > timeline->current() && timeline->shared);
    case Action::ExportSemaphore:
        return judge_semaphore_export(step);
    case Action::ImportSemaphore:
        return judge_semaphore_import(step);
    default:
        return legal_if(
            std::all_of(semaphore.users.begin(), semaphore.users.end(),
                        [](const Operation *user) { return user->seen && user->done; }));
    }
}

} // namespace model
