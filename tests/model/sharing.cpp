/* What exports and imports do, and the steps that no layer sees. */
#include "model.h"

namespace model
{

void Model::export_reference(const Step &step)
{
    Fence &fence = fences[step.fence];
    const Slot slot = fence.current();
    slot.payload->shared = true;
    fence.nt_exported |= step.types == nt;
    handles[step.handle] = {step.types, slot.payload, slot.record,
                            ++exports <= remembered_exports && !fence.current_is_unknown};
    fence.may_be_shared |= fence.current_is_unknown;
    fence.current_is_unknown |= fence.temporary.payload != nullptr;
    if (world.mesa)
        fence.temporary = {};
}

void Model::export_handle(const Step &step)
{
    Fence &fence = fences[step.fence];
    const Slot slot = fence.current();
    graph.expose(fence.own);
    if (step.types != sync_fd) {
        export_reference(step);
        return;
    }

    handles[step.handle] = {sync_fd, std::make_shared<Payload>(*slot.payload), {}, false};
    const bool restores = fence.temporary.payload != nullptr;
    fence.own = nullptr;
    fence.temporary = {};
    if (!restores || world.export_resets_restored_payload)
        fence.payload().set(nullptr);
    fence.permanent.uncertain = restores || fence.current_is_unknown;
    fence.permanent.seen_signaled_at = 0;
}

void Model::import_handle(const Step &step)
{
    const Handle handle = *handles[step.handle];
    Slot slot = {handle.payload, handle.remembered ? handle.record.lock() : nullptr};
    if (handle.type == sync_fd) {
        Payload copy;
        copy.signal = handle.payload->signal;
        copy.export_types = handle.payload->export_types;
        copy.physical = physical_of[step.device()];
        slot = new_slot(copy, false);
    } else if (!slot.record) {
        slot.record = std::make_shared<Record>(Record{false});
    }
    slot.imported_as = handle.type;

    Fence &fence = fences[step.fence];
    fence.own = nullptr;
    fence.current_is_unknown = false;
    if (step.has(Temporary)) {
        fence.temporary = slot;
    } else {
        fence = {};
        fence.live = true;
        fence.permanent = slot;
    }
    if (!windows)
        handles[step.handle].reset();
}

void Model::peer_export(const Step &step)
{
    auto payload = std::make_shared<Payload>();
    payload->export_types = both_types;
    payload->physical = physical_of[step.device()];
    payload->shared = payload->held_by_peer = true;
    if (step.has(Signaled))
        payload->signal = graph.add_finished(step.action);
    else if (step.types == sync_fd)
        payload->signal = graph.append(peer_work, step.action);
    handles[step.handle] = {step.types, payload, {}, false};
}

void Model::perform_unseen(const Step &step)
{
    const Fence &fence = fences[step.fence];
    switch (step.action) {
    case Action::Duplicate:
        handles[step.other] = handles[step.handle];
        break;
    case Action::Close:
        handles[step.handle].reset();
        break;
    case Action::PeerExport:
        peer_export(step);
        break;
    case Action::PeerSignal:
        fence.payload().set(graph.add_finished(step.action));
        break;
    case Action::PeerReset:
        fence.payload().set(nullptr);
        break;
    case Action::FinishFence:
        Graph::finish(fence.payload().signal);
        break;
    case Action::FinishQueue:
        Graph::finish(devices[step.device()].queues[step.queue].work.last());
        break;
    default:
        finish_all(true);
    }
}

} // namespace model
