/* What each legal step does. */
#include "model.h"

#include <algorithm>

namespace model
{
namespace
{

void reset(Fence &fence)
{
    fence.own = nullptr;
    fence.temporary = {};
    fence.permanent.uncertain = fence.current_is_unknown = false;
    fence.payload().set(nullptr);
}

void see_signaled(Fence &fence)
{
    fence.current().seen_signaled_at = fence.payload().changes;
}

bool takes_effect(const Step &step, VkResult result)
{
    return result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR ||
           (step.action == Action::Present && result == VK_ERROR_OUT_OF_DATE_KHR);
}

} // namespace

Model::Model(const World &driver) : world(driver)
{
    for (Device &device : devices) {
        for (unsigned index = 0; index < semaphore_count; index++)
            device.semaphores[index] = new_semaphore(index, 0);
    }
}

Step Model::resolve(Step step) const
{
    resolve_semaphores(step);
    resolve_images(step);
    return step;
}

void Model::create(const Step &step)
{
    Payload payload;
    payload.export_types = step.types;
    payload.physical = physical_of[step.device()];
    payload.name = step.has(Named) ? ++names : 0;
    payload.shared = step.has(Named); /* a peer needs no handle to open it */
    if (step.action != Action::Create)
        payload.signal = graph.append(devices[step.device()].events, step.action);
    else if (step.has(Signaled))
        payload.signal = graph.add_finished(step.action);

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
            Graph::finish(fences[index].payload().signal);
    }
    if (!satisfied())
        return step.action == Action::Status ? VK_NOT_READY : VK_TIMEOUT;

    for (const unsigned index : indices) {
        Fence &fence = fences[index];
        if (any) {
            graph.expose(fence.own);
            continue;
        }
        see_signaled(fence);
        /* On a shared payload, the signal may be another's. */
        graph.see(fence.own,
                  fence.own == fence.payload().signal ? Proof::Certain : Proof::Arguable);
    }
    return VK_SUCCESS;
}

void Model::idle(Queue &queue)
{
    for (const WorkList *list : {&queue.work, &queue.presents}) {
        Graph::finish(list->last());
        for (Operation *operation : list->operations) {
            if (operation->seen)
                continue;
            graph.see(operation);
            for (Fence &fence : fences) {
                if (fence.own == operation && fence.payload().signal == operation)
                    see_signaled(fence);
            }
        }
    }
}

void Model::finish_all(bool with_events)
{
    for (Device &device : devices) {
        for (Queue &queue : device.queues) {
            graph.finish_what_can(queue.work);
            graph.finish_what_can(queue.presents);
        }
        graph.finish_what_can(device.acquires);
        if (with_events)
            graph.finish_what_can(device.events);
    }
    if (with_events)
        graph.finish_what_can(peer_work);
}

VkResult Model::perform(const Step &step)
{
    Device &device = devices[step.device()];
    Queue &queue = device.queues[step.queue];
    Fence &fence = fences[step.fence];
    if (names_one_semaphore(step.action)) {
        use_semaphore(step);
        return VK_SUCCESS;
    }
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
        present(step);
        break;
    case Action::Acquire:
    case Action::Acquire2:
        acquire(step);
        break;
    case Action::QueueIdle:
        idle(queue);
        break;
    case Action::DeviceIdle:
        for (Queue &each : device.queues)
            idle(each);
        break;
    case Action::WaitSemaphore:
        return wait_for_semaphores(step);
    case Action::WaitPresent:
        return wait_for_present(step);
    case Action::ReleaseImage:
        device.swapchains[step.swapchain].images[step.image].held = false;
        break;
    case Action::Export:
        export_handle(step);
        break;
    case Action::Import:
        import_handle(step);
        break;
    case Action::Poll:
        return handles[step.handle]->payload->signaled() ? VK_SUCCESS : VK_NOT_READY;
    default:
        perform_unseen(step);
    }
    return step.scripted;
}

VkResult Model::apply(const Step &step)
{
    Device &device = devices[step.device()];
    device.lost |= step.scripted == VK_ERROR_DEVICE_LOST;
    device.a_signal_failed |= step.scripted == VK_ERROR_OUT_OF_DEVICE_MEMORY &&
                              (queues_work(step.action) || step.action == Action::SignalSemaphore);
    VkResult result =
        device.lost && needs_device(step.action) ? VK_ERROR_DEVICE_LOST : step.scripted;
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
    for (const Step &wanted : sequence.steps) {
        const Step step = model.resolve(wanted);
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
