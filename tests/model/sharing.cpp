/* What exports and imports do, and the steps that no layer sees. */
#include "model.h"

#include "progress.h"

namespace model
{

/* The least that the layer promises to have room for. */
constexpr unsigned remembered_exports = 64;

void Model::export_handle(const Step &step)
{
    Fence &fence = fences[step.fence];
    const Slot slot = fence.current();
    mark_through(fence.own, &Operation::knowable);
    if (step.types != sync_fd) {
        slot.payload->shared = true;
        fence.nt_exported |= step.types == nt;
        handles[step.handle] = {step.types, slot.payload, slot.record,
                                ++exports <= remembered_exports};
        return;
    }

    handles[step.handle] = {sync_fd, std::make_shared<Payload>(*slot.payload), {}, false};
    const bool restores = fence.temporary.payload != nullptr;
    fence.own = nullptr;
    fence.temporary = {};
    if (!restores || world.export_resets_restored_payload)
        fence.payload().set(nullptr);
    fence.permanent.uncertain = restores;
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
        payload->signal = finished_operation();
    else if (step.types == sync_fd)
        payload->signal = enqueue(peer_work, step.action);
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
        fence.payload().set(finished_operation());
        break;
    case Action::PeerReset: /* and if it saw a signal, it tells the program */
        if (fence.payload().signaled())
            learn(fence.payload().signal);
        fence.payload().set(nullptr);
        break;
    case Action::FinishFence:
        finish(fence.payload().signal);
        break;
    case Action::FinishQueue:
        finish(devices[step.device()].queues[step.queue].work);
        break;
    default:
        finish_all(true);
    }
}

} // namespace model
