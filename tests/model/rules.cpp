/* Which steps are legal, and which are violations that a layer can prove. */
#include "model.h"

#include "vuids.h"

#include <algorithm>

namespace model
{
namespace
{

constexpr Verdict legal = {Verdict::Legal, {}}, unplayable = {Verdict::Unplayable, {}};

Verdict legal_if(bool condition)
{
    return condition ? legal : unplayable;
}

Verdict broken(std::string_view rule, std::string_view evidence = by_arguments,
               bool provable = true)
{
    return provable && !rule.empty() ? Verdict{Verdict::Provable, {rule, evidence}} : unplayable;
}

/* A call with two mistakes is not played. */
Verdict both(const Verdict &first, const Verdict &second)
{
    if (first.kind == Verdict::Legal)
        return second;
    return second.kind == Verdict::Legal ? first : unplayable;
}

bool is_queue_work(const Operation &operation)
{
    return operation.source >= Action::Submit && operation.source <= Action::BindSparse;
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

/* "Must not be associated with any queue command that has not yet completed execution." */
Verdict Model::judge_idle(const Step &step, unsigned index) const
{
    const Fence &fence = fences[index];
    const Operation *own = fence.own;
    if (!own || devices[step.device()].lost)
        return legal;
    /* No layer can tell what a program knows of the presentation engine's progress. */
    if (own->done && (own->known || (own->batch && own->batch->known) || !is_queue_work(*own)))
        return legal;

    const std::string_view rule = rules_of(step.action).in_use;
    if (own->looks_done || fence.current().uncertain)
        return unplayable;
    if (own->done)
        return broken(rule, by_luck, !fence.payload().shared && !own->knowable);
    if (fence.payload().shared)
        return broken(rule, by_witness, own->witnessed);
    return broken(rule, is_queue_work(*own) ? by_pending_work : by_pending_presentation);
}

Verdict Model::judge_reset(const Step &step) const
{
    return both(judge_idle(step, step.fence),
                step.has(TwoFences) ? judge_idle(step, step.other) : legal);
}

/* A blocking wait must be one that ends. */
Verdict Model::judge_wait(const Step &step) const
{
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

    if (fence.current().uncertain)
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
    if (step.twist == Twist::OtherPlatformsType)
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
        verdict = broken(export_unsignaled, by_state, !payload.shared && !slot.uncertain);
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
    const Verdict untwisted = both(judge_imported_handle(step), judge_idle(step, step.fence));
    const bool owned = step.types & (opaque_fd | nt), by_name = step.has(Named);
    switch (step.twist) {
    case Twist::OtherPlatformsType:
        return both(untwisted, broken(import_wrong_family, by_arguments, !by_name));
    case Twist::ClosedHandle:
        return both(untwisted, broken(invalid_handle, by_closing, owned && !by_name));
    case Twist::NoHandle:
        return both(untwisted, broken(invalid_handle, by_arguments, !windows && owned));
    case Twist::UnknownName:
        return both(untwisted,
                    broken(step.types == nt ? invalid_name : name_for_kmt, by_arguments, windows));
    case Twist::HandleAndName:
        return both(untwisted, broken(handle_and_name, by_arguments, by_name));
    default:
        return untwisted;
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
                          step.twist == Twist::None);
    }
    if (step.twist == Twist::OtherDevice)
        return broken(rules.foreign_fence, by_arguments,
                      simple && !fence.own && !fence.payload().signal);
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
        return legal_if(fence.live);
    default:
        return legal;
    }
}

Verdict Model::judge(const Step &step) const
{
    if (step.action >= Action::Duplicate)
        return judge_unseen(step);
    if (step.action <= Action::DisplayEvent)
        return judge_create(step);
    if (step.action == Action::WaitSemaphore)
        return legal_if(devices[step.device()].queues[step.queue].last_semaphore);
    if (step.action == Action::QueueIdle || step.action == Action::DeviceIdle || step.has(NoFence))
        return legal_if(step.twist == Twist::None);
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
        return both(judge_signal(step),
                    step.twist == Twist::CountMismatch ? broken(present_count) : legal);
    }
}

} // namespace model
