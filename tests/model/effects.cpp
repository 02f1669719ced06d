/* What each legal step does. */
#include "model.h"

#include "progress.h"

#include <algorithm>

namespace model
{
namespace
{

/* The least that the layer promises to have room for. */
constexpr unsigned witnesses_per_queue = 64;

void signal(Fence &fence, Lane &lane, Action source)
{
    fence.own = enqueue(lane, source);
    fence.payload().set(fence.own);
    fence.current().uncertain = false;
}

void reset(Fence &fence)
{
    fence.own = nullptr;
    fence.temporary = {};
    fence.permanent.uncertain = false;
    fence.payload().set(nullptr);
}

void see_signaled(Fence &fence)
{
    fence.current().seen_signaled_at = fence.payload().changes;
}

/* Whether a step queues something by which the program could learn of its queue's progress. */
bool tells_others(const Step &step, const Fence &fence)
{
    if (step.action < Action::Submit || step.action > Action::BindSparse)
        return step.action == Action::Present;
    return step.has(SignalsTimeline) || (!step.has(NoFence) && fence.payload().shared);
}

bool takes_effect(const Step &step, VkResult result)
{
    return result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR ||
           (step.action == Action::Present && result == VK_ERROR_OUT_OF_DATE_KHR);
}

} // namespace

Operation *Model::finished_operation()
{
    Operation *operation = enqueue(finished, Action::PeerSignal);
    operation->done = true;
    return operation;
}

void Model::create(const Step &step)
{
    Payload payload;
    payload.export_types = step.types;
    payload.physical = physical_of[step.device()];
    payload.name = step.has(Named) ? ++names : 0;
    payload.shared = step.has(Named); /* a peer needs no handle to open it */
    if (step.action != Action::Create)
        payload.signal = enqueue(devices[step.device()].events, step.action);
    else if (step.has(Signaled))
        payload.signal = finished_operation();

    Fence &fence = fences[step.fence] = {};
    fence.live = true;
    fence.permanent = new_slot(payload, true);
    if (step.has(Signaled))
        see_signaled(fence);
}

VkResult Model::wait(const Step &step)
{
    const std::vector<unsigned> indices = step.fences();
    const bool any = step.has(Any) && step.has(TwoFences);
    const auto signaled = [&](unsigned index) { return fences[index].payload().signaled(); };
    const auto satisfied = [&] {
        return any ? std::any_of(indices.begin(), indices.end(), signaled)
                   : std::all_of(indices.begin(), indices.end(), signaled);
    };
    for (const unsigned index : indices) {
        if (step.has(Blocking) && !satisfied())
            finish(fences[index].payload().signal);
    }
    if (!satisfied())
        return step.action == Action::Status ? VK_NOT_READY : VK_TIMEOUT;

    for (const unsigned index : indices) {
        if (signaled(index))
            learn(fences[index].payload().signal);
        if (any)
            continue;
        see_signaled(fences[index]);
        mark_through(fences[index].own, &Operation::looks_done);
    }
    return VK_SUCCESS;
}

void Model::submit(const Step &step)
{
    Device &device = devices[step.device()];
    Queue &queue = device.queues[step.queue];
    Operation *batch = enqueue(queue.work, step.action);
    if (step.has(AfterOtherQueue))
        batch->waits_for = device.queues[1 - step.queue].last_semaphore;
    if (step.has(SignalsTimeline))
        queue.last_semaphore = batch;

    Fence &fence = fences[step.fence];
    if (!step.has(NoFence)) {
        const Payload &payload = fence.payload();
        signal(fence, queue.work, step.action);
        fence.own->batch = step.has(SignalsTimeline) ? batch : nullptr;
        if (step.action != Action::BindSparse &&
            (payload.shared || payload.export_types & ~sync_fd))
            fence.own->witnessed = ++queue.witnesses <= witnesses_per_queue;
    }
    if (tells_others(step, fence))
        mark_through(last_of(queue.work), &Operation::knowable);
}

void Model::idle(Queue &queue)
{
    for (Lane *lane : {&queue.work, &queue.presents}) {
        finish(*lane);
        for (Operation &operation : *lane)
            learn(&operation);
        for (Fence &fence : fences) {
            if (fence.own && fence.own->lane == lane && fence.payload().signal == fence.own)
                see_signaled(fence);
        }
    }
}

void Model::finish_all(bool with_events)
{
    for (Device &device : devices) {
        for (Queue &queue : device.queues) {
            finish(queue.work);
            finish(queue.presents);
        }
        finish(device.acquires);
        if (with_events)
            finish(device.events);
    }
    if (with_events)
        finish(peer_work);
}

VkResult Model::perform(const Step &step)
{
    Device &device = devices[step.device()];
    Queue &queue = device.queues[step.queue];
    Fence &fence = fences[step.fence];
    switch (step.action) {
    case Action::Create:
    case Action::DeviceEvent:
    case Action::DisplayEvent:
        create(step);
        break;
    case Action::Destroy:
        fence = {};
        fence.destroyed = true;
        break;
    case Action::Reset:
        for (const unsigned index : step.fences())
            reset(fences[index]);
        break;
    case Action::Status:
    case Action::Wait:
        return wait(step);
    case Action::Submit:
    case Action::Submit2:
    case Action::BindSparse:
        submit(step);
        break;
    case Action::Present:
        signal(fence, queue.presents, step.action);
        /* It is still queued, but the specification does not say that its fence will signal. */
        fence.current().uncertain = step.scripted == VK_ERROR_OUT_OF_DATE_KHR;
        break;
    case Action::Acquire:
    case Action::Acquire2:
        fence.temporary = new_slot({}, false);
        fence.temporary.acquired = true;
        signal(fence, device.acquires, step.action);
        break;
    case Action::QueueIdle:
        idle(queue);
        break;
    case Action::DeviceIdle:
        for (Queue &each : device.queues)
            idle(each);
        break;
    case Action::WaitSemaphore:
        finish(queue.last_semaphore);
        learn(queue.last_semaphore);
        break;
    case Action::Export:
        export_handle(step);
        break;
    case Action::Import:
        import_handle(step);
        break;
    case Action::Poll:
        if (!handles[step.handle]->payload->signaled())
            return VK_NOT_READY;
        learn(handles[step.handle]->payload->signal);
        break;
    default:
        perform_unseen(step);
    }
    return step.scripted;
}

VkResult Model::apply(const Step &step)
{
    Device &device = devices[step.device()];
    device.lost |= step.scripted == VK_ERROR_DEVICE_LOST;
    const bool needs_device = step.action >= Action::Status && step.action <= Action::WaitSemaphore;
    VkResult result = device.lost && needs_device ? VK_ERROR_DEVICE_LOST : step.scripted;

    /* Whatever these return, a layer may take them for a way of knowing. */
    if (tells_others(step, fences[step.fence]))
        mark_through(last_of(device.queues[step.queue].work), &Operation::knowable);
    if (step.has(Any)) {
        for (const unsigned index : step.fences())
            mark_through(fences[index].own, &Operation::knowable);
    }

    if (takes_effect(step, result))
        result = perform(step);
    if (world.automatic)
        finish_all(false);
    return result;
}

unsigned Model::name_used_by(const Step &step) const
{
    if (!step.has(Named))
        return 0;
    return step.action == Action::Create ? names + 1 : handles[step.handle]->payload->name;
}

Script interpret(const Sequence &sequence)
{
    Model model(sequence.world);
    Script script;
    for (const Step &step : sequence.steps) {
        const Verdict verdict = model.judge(step);
        if (verdict.kind != (step.planted ? Verdict::Provable : Verdict::Legal))
            continue;
        const unsigned name = model.name_used_by(step);
        const VkResult result = step.planted ? VK_ERROR_VALIDATION_FAILED_EXT : model.apply(step);
        script.push_back({step, result, verdict.violation, name});
    }
    return script;
}

} // namespace model
