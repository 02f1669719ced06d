/* Submissions, presents and acquires: the operations that they add to the graph. */
#include "model.h"

#include <algorithm>

namespace model
{

/* The least that a layer can ask its witness about, on each queue. */
constexpr size_t remembered_submits = 16;

/* The first image from the step's own on that is held, or that is not. */
static unsigned find_image(const Swapchain &swapchain, unsigned first, bool held)
{
    for (unsigned i = 0; i < image_count; i++) {
        if (swapchain.images[(first + i) % image_count].held == held)
            return (first + i) % image_count;
    }
    return no_image;
}

void Model::resolve_images(Step &step) const
{
    const Swapchain *swapchains = devices[step.device()].swapchains;
    const Swapchain &own = swapchains[step.swapchain], &other = swapchains[1 - step.swapchain];
    step.other_image = find_image(other, step.image, true);
    if (step.other_image == no_image)
        step.options &= ~TwoSwapchains;
    step.image = find_image(own, step.image, !is_acquire(step.action));
    if (step.action == Action::Present)
        step.value = devices[step.device()].presents + 1;
    if (step.action == Action::WaitPresent) {
        auto present = own.presents_by_id.rbegin();
        std::advance(present, std::min<size_t>(step.age, own.presents_by_id.size()));
        step.value = present == own.presents_by_id.rend() ? 0 : present->first;
    }
}

bool Model::can_wait_for_present(const Step &step) const
{
    const Swapchain &swapchain = devices[step.device()].swapchains[step.swapchain];
    return step.value && graph.can_finish(swapchain.presents_by_id.at(step.value).earlier);
}

void Model::give_to_fence(const Step &step, Operation *signal)
{
    if (step.has(NoFence))
        return;
    Fence &fence = fences[step.fence];
    fence.own = signal;
    fence.witnessed_by = nullptr;
    fence.payload().set(signal);
    fence.current().uncertain = false;
    if (fence.payload().shared)
        graph.expose(signal);
    if (fence.may_be_shared || fence.current_is_unknown)
        graph.expose(signal, Proof::Arguable);
}

/* Signal operation order covers the submit commands only, though drivers keep binds in order. */
Operation *Model::append_work(const Step &step)
{
    Queue &queue = devices[step.device()].queues[step.queue];
    Operation *operation = graph.append(queue.work, step.action, Proof::Arguable);
    if (is_submit(step.action)) {
        operation->follows(queue.last_submitted, Proof::Certain);
        queue.last_submitted = operation;
    }
    return operation;
}

void Model::submit(const Step &step)
{
    std::vector<Operation *> batches;
    for (unsigned i = 0; i < step.batch_count; i++) {
        batches.push_back(append_work(step));
        add_waits(step, step.batches[i], *batches.back());
        add_signals(step, step.batches[i], *batches.back());
    }
    Queue &queue = devices[step.device()].queues[step.queue];
    for (const Batch &batch : step.batches)
        queue.has_sparse_semaphores |= !is_submit(step.action) && (batch.waits || batch.signals);
    std::deque<const Operation *> &last_batches = queue.last_batches;
    last_batches.push_back(is_submit(step.action) && !batches.empty() ? batches.back() : nullptr);
    if (last_batches.size() > remembered_submits)
        last_batches.pop_front();
    if (step.has(NoFence))
        return;

    Operation *signal = append_work(step);
    for (Operation *batch : batches)
        signal->follows(batch, Proof::Certain);
    /* The same call's semaphore counts, though the fence signals just after it. */
    if (!batches.empty())
        batches.back()->follows(signal, Proof::Certain, false);
    const bool ends_empty =
        batches.size() == 2 && !step.batches[1].waits && !step.batches[1].signals;
    if (ends_empty)
        batches.front()->follows(signal, Proof::Arguable, false);

    give_to_fence(step, signal);
    Fence &fence = fences[step.fence];
    const bool shareable = fence.payload().shared || fence.payload().export_types & ~sync_fd;
    if (shareable && is_submit(step.action) && world.witness)
        fence.witnessed_by = batches.empty() ? signal : batches[batches.size() - 1 - ends_empty];
}

static void show(const Step &step, Swapchain &swapchain, unsigned index, Operation *present)
{
    /* A rejected present is still queued, but its image is never shown. */
    const Edge edge = {present,
                       step.scripted == VK_ERROR_OUT_OF_DATE_KHR ? Proof::Arguable : Proof::Certain,
                       true};
    Image &image = swapchain.images[index];
    present->follows(image.last_acquire, Proof::Arguable, false);
    present->follows(swapchain.last_present, Proof::Arguable, false);
    swapchain.last_present = present;
    image.held = false;
    image.last_present = edge;
    if (step.has(WithId))
        swapchain.presents_by_id[step.value] = edge;
}

void Model::present(const Step &step)
{
    Device &device = devices[step.device()];
    Queue &queue = device.queues[step.queue];
    Operation *present = graph.append(queue.presents, step.action, Proof::Arguable);
    present->follows(queue.work.last(), Proof::Arguable, false);
    add_waits(step, step.batches[0], *present);
    device.presents++;
    /* The other swapchain's part has the same waits, but not this fence. */
    if (step.has(TwoSwapchains)) {
        Operation *other = present->twin = graph.add(step.action);
        other->edges = present->edges;
        other->follows(present, Proof::Arguable);
        present->follows(other, Proof::Arguable, false);
        show(step, device.swapchains[1 - step.swapchain], step.other_image, other);
    }
    show(step, device.swapchains[step.swapchain], step.image, present);
    give_to_fence(step, present);
    /* The specification does not say that a rejected present's fence will signal. */
    if (!step.has(NoFence) && step.scripted == VK_ERROR_OUT_OF_DATE_KHR) {
        fences[step.fence].current().uncertain = true;
        graph.expose(present, Proof::Arguable);
    }
}

void Model::acquire(const Step &step)
{
    Device &device = devices[step.device()];
    Image &image = device.swapchains[step.swapchain].images[step.image];
    Operation *acquire = image.last_acquire = graph.append(device.acquires, step.action);
    acquire->follows(image.last_present.earlier, image.last_present.proof);
    image.held = true;
    add_signals(step, step.batches[0], *acquire);
    if (!step.has(NoFence)) {
        Fence &fence = fences[step.fence];
        fence.temporary = new_slot({}, false);
        fence.temporary.acquired = true;
        fence.current_is_unknown = false;
    }
    give_to_fence(step, acquire);
}

VkResult Model::wait_for_present(const Step &step)
{
    const Edge &edge =
        devices[step.device()].swapchains[step.swapchain].presents_by_id.at(step.value);
    if (step.has(Blocking))
        Graph::finish(edge.earlier);
    if (!edge.earlier->done)
        return VK_TIMEOUT;
    graph.see(edge.earlier, edge.proof);
    return VK_SUCCESS;
}

} // namespace model
