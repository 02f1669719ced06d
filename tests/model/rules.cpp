/* Which steps are legal, and which are violations that a layer can prove. */
#include "model.h"

#include "verdicts.h"

#include <algorithm>

namespace model
{
namespace
{

Text evidence_of_missing_wait(const Operation &own)
{
    if (is_presentation(own.source))
        return own.done ? by_unseen_presentation : by_pending_presentation;
    return own.done ? by_unseen_work : by_pending_work;
}

} // namespace

Verdict Model::judge_create(const Step &step) const
{
    if (fences[step.fence].live)
        return unplayable;
    const bool compatible = world.physical[physical_of[step.device()]].types_compatible;
    return both(step.types == both_types && !compatible ? broken(incompatible_types) : legal,
                step.has(Named) && !(step.types & nt) ? broken(name_without_nt) : legal);
}

bool Model::could_be_known(unsigned fence) const
{
    const Operation *own = fences[fence].own;
    return own && (own->seen || graph.is_out_of_sight(*own, Proof::Certain));
}

/* "Must not be associated with any queue command that has not yet completed execution." */
Verdict Model::judge_idle(const Step &step, unsigned index) const
{
    const Fence &fence = fences[index];
    const Operation *own = fence.own;
    if (!own || devices[step.device()].lost || (own->done && could_be_known(index)))
        return legal;
    /* The rule for vkDestroyFence covers only queue submissions. */
    if (step.action == Action::Destroy && is_acquire(own->source))
        return legal_if(own->done);
    if (own->seen || graph.is_arguably_seen(*own) || fence.current().uncertain ||
        fence.current_is_unknown || fence.may_be_shared)
        return unplayable;

    const Text rule = rules_of(step.action).in_use;
    if (fence.payload().shared)
        return broken(rule, by_witness, fence.witnessed_by && !fence.witnessed_by->done);
    if (devices[step.device()].a_signal_failed || graph.is_out_of_sight(*own, Proof::Arguable))
        return broken(rule, by_asking_the_driver, !own->done);
    return broken(rule, evidence_of_missing_wait(*own));
}

Verdict Model::judge_reset(const Step &step) const
{
    return both(judge_idle(step, step.fence),
                step.has(TwoFences) ? judge_idle(step, step.other) : legal);
}

/* A blocking wait must be one that ends. */
Verdict Model::judge_wait(const Step &step) const
{
    for (const unsigned index : step.fences()) {
        if (step.has(Blocking) && !graph.can_finish(fences[index].payload().signal))
            return unplayable;
    }
    const bool first = fences[step.fence].payload().signal;
    const bool second =
        step.has(TwoFences) ? fences[step.other].payload().signal != nullptr : first;
    return legal_if(!step.has(Blocking) || (step.has(Any) ? first || second : first && second));
}

Verdict Model::judge_signal(const Step &step) const
{
    if (const Verdict idle = judge_idle(step, step.fence); idle.kind != Verdict::Legal)
        return idle;
    const Fence &fence = fences[step.fence];
    const Payload &payload = fence.payload();
    if (!payload.signal || devices[step.device()].lost)
        return legal;
    /* The state rules apply to a handle, so another handle's pending signal is no obstacle. */
    if (!payload.signaled())
        return legal_if(payload.shared);

    if (fence.current().uncertain || fence.current_is_unknown || fence.may_be_shared)
        return unplayable;
    const bool seen = fence.current().seen_signaled_at == payload.changes;
    const std::string_view rule = rules_of(step.action).signaled;
    if (payload.shared)
        return broken(rule, by_shared_state, seen);
    return broken(rule, by_state, seen || payload.signal == fence.own);
}

Verdict Model::judge_export(const Step &step) const
{
    if (handles[step.handle] || devices[step.device()].lost)
        return unplayable;
    if (step.bad_argument == BadArgument::OtherPlatformsType)
        return broken(export_wrong_family);

    const Fence &fence = fences[step.fence];
    const Slot &slot = fence.current();
    const Payload &payload = fence.payload();
    const World::Physical &physical = world.physical[physical_of[step.device()]];
    const VkFlags allowed = physical.export_from_imported[step.types == handle_types[1]];
    Verdict verdict = legal;
    if (slot.acquired)
        verdict = broken(export_of_import, by_acquire);
    else if (slot.imported_as & ~allowed)
        verdict = broken(export_of_import, by_import);
    else if (!(payload.export_types & step.types))
        verdict = broken(export_type_not_requested, slot.imported_as ? by_import : by_state,
                         slot.record->saw_creation);
    else if (step.types == sync_fd && !payload.signal)
        verdict = broken(export_unsignaled, by_state,
                         !payload.shared && !slot.uncertain && !fence.may_be_shared);
    if (fence.current_is_unknown && verdict.kind != Verdict::Legal)
        return unplayable;
    return both(verdict,
                step.types == nt && fence.nt_exported ? broken(second_nt_export, by_state) : legal);
}

bool Model::is_held(const Payload &payload) const
{
    return std::any_of(std::begin(fences), std::end(fences), [&](const Fence &fence) {
        return fence.permanent.payload.get() == &payload ||
               fence.temporary.payload.get() == &payload;
    });
}

Verdict Model::judge_imported_handle(const Step &step) const
{
    const Handle &handle = *handles[step.handle];
    const Payload &payload = *handle.payload;
    if (handle.type == sync_fd)
        return step.has(Temporary) ? legal : broken(permanent_copy);
    if (step.has(Named) && (handle.type != nt || !payload.name))
        return unplayable;

    const std::shared_ptr<Record> record = handle.record.lock();
    if (handle.type == kmt && !record && !payload.held_by_peer)
        return broken(invalid_handle, by_state, !is_held(payload));
    if (payload.physical == physical_of[step.device()])
        return legal;
    return broken(step.has(Named) ? name_of_other_device : handle_of_other_device, by_origin,
                  record && record->saw_creation && handle.remembered);
}

Verdict Model::judge_import(const Step &step) const
{
    if (!handles[step.handle] || handles[step.handle]->type != step.types ||
        devices[step.device()].lost)
        return unplayable;
    const bool importable = world.physical[physical_of[step.device()]].importable & step.types;
    const Verdict otherwise = both(both(judge_imported_handle(step), judge_idle(step, step.fence)),
                                   importable ? legal : broken(type_not_importable));
    const bool owned = step.types & (opaque_fd | nt), by_name = step.has(Named);
    switch (step.bad_argument) {
    case BadArgument::OtherPlatformsType:
        return both(otherwise, broken(import_wrong_family, by_arguments, !by_name));
    case BadArgument::ClosedHandle:
        return both(otherwise, broken(invalid_handle, by_closing, owned && !by_name));
    case BadArgument::NoHandle:
        return both(otherwise, broken(invalid_handle, by_arguments, !windows && owned));
    case BadArgument::UnknownName:
        return both(otherwise,
                    broken(step.types == nt ? invalid_name : name_for_kmt, by_arguments, windows));
    case BadArgument::HandleAndName:
        return both(otherwise, broken(handle_and_name, by_arguments, by_name));
    default:
        return otherwise;
    }
}

/* The fences that a call names must be live, and the device's own. */
Verdict Model::judge_fence_handles(const Step &step) const
{
    const Fence &fence = fences[step.fence];
    const CommandRules &rules = rules_of(step.action);
    const bool simple = !step.has(TwoFences) && !devices[step.device()].lost;
    if (!fence.live) {
        return broken(rules.dead_fence, by_state,
                      simple && fence.destroyed && !world.reuse_handles &&
                          step.bad_argument == BadArgument::None);
    }
    if (step.bad_argument == BadArgument::OtherDevice)
        return broken(rules.foreign_fence, by_arguments,
                      simple && !fence.own && !fence.payload().signal && !fence.current_is_unknown);
    return legal_if(!step.has(TwoFences) || (step.other != step.fence && fences[step.other].live &&
                                             device_of[step.other] == step.device()));
}

Verdict Model::judge_unseen(const Step &step) const
{
    const Fence &fence = fences[step.fence];
    const std::optional<Handle> &handle = handles[step.handle];
    switch (step.action) {
    case Action::Duplicate:
        return legal_if(handle && !handles[step.other]);
    case Action::Close:
        return legal_if(handle.has_value());
    case Action::Poll:
        return legal_if(handle && handle->type == sync_fd);
    case Action::PeerExport:
        return legal_if(!handle);
    case Action::PeerSignal:
    case Action::PeerReset:
        return legal_if(fence.live && fence.payload().shared);
    case Action::FinishFence:
        return legal_if(fence.live && graph.can_finish(fence.payload().signal));
    case Action::FinishQueue:
        return legal_if(graph.can_finish(devices[step.device()].queues[step.queue].work.last()));
    default:
        return legal;
    }
}

bool Model::can_drain(const Queue &queue) const
{
    return graph.can_finish(queue.work.last()) && graph.can_finish(queue.presents.last());
}

Verdict Model::judge_without_fence(const Step &step) const
{
    const Device &device = devices[step.device()];
    switch (step.action) {
    case Action::QueueIdle:
        return legal_if(can_drain(device.queues[step.queue]));
    case Action::DeviceIdle:
        return legal_if(can_drain(device.queues[0]) && can_drain(device.queues[1]));
    case Action::WaitSemaphore:
        return legal_if(can_wait_for_semaphores(step));
    case Action::WaitPresent:
        return legal_if(can_wait_for_present(step));
    case Action::Acquire:
    case Action::Acquire2:
        return step.batches[0].signals
                   ? legal
                   : broken(rules_of(step.action).nothing_to_signal, by_arguments, !device.lost);
    default:
        return legal;
    }
}

Verdict Model::judge(const Step &step) const
{
    const Action action = step.action;
    if (names_one_semaphore(action))
        return judge_one_semaphore(step);
    if (action >= Action::Duplicate)
        return judge_unseen(step);
    if (action <= Action::DisplayEvent)
        return judge_create(step);
    if ((is_presentation(action) || action == Action::ReleaseImage) && step.image == no_image)
        return unplayable;
    if (step.has(NoFence) || (action >= Action::QueueIdle && action <= Action::ReleaseImage))
        return step.bad_argument == BadArgument::None ? judge_without_fence(step) : unplayable;
    return judge_with_fence(step);
}

Verdict Model::judge_with_fence(const Step &step) const
{
    if (const Verdict verdict = judge_fence_handles(step); verdict.kind != Verdict::Legal)
        return verdict;

    switch (step.action) {
    case Action::Destroy:
    case Action::Reset:
        return judge_reset(step);
    case Action::Status:
    case Action::Wait:
        return judge_wait(step);
    case Action::Export:
        return judge_export(step);
    case Action::Import:
        return judge_import(step);
    default:
        return both(judge_signal(step), step.bad_argument == BadArgument::CountMismatch
                                            ? broken(present_count)
                                            : legal);
    }
}

} // namespace model
