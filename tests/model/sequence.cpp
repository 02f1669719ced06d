#include "sequence.h"

#include <iterator>

namespace model
{

std::vector<unsigned> Step::fences() const
{
    return has(TwoFences) ? std::vector{fence, other} : std::vector{fence};
}

std::vector<unsigned> bits_of(unsigned mask)
{
    std::vector<unsigned> indices;
    for (unsigned index = 0; mask >> index; index++) {
        if (has_bit(mask, index))
            indices.push_back(index);
    }
    return indices;
}

const char *name_of(Action action)
{
    static const char *const names[] = {
        "vkCreateFence",
        "vkRegisterDeviceEventEXT",
        "vkRegisterDisplayEventEXT",
        "vkDestroyFence",
        "vkResetFences",
        "vkGetFenceStatus",
        "vkWaitForFences",
        "vkQueueSubmit",
        "vkQueueSubmit2",
        "vkQueueBindSparse",
        "vkQueuePresentKHR",
        "vkAcquireNextImageKHR",
        "vkAcquireNextImage2KHR",
        "vkQueueWaitIdle",
        "vkDeviceWaitIdle",
        "vkWaitSemaphores",
        "vkWaitForPresentKHR",
        "vkGetSemaphoreCounterValue",
        "vkSignalSemaphore",
        "destroy and create",
        windows ? "vkGetSemaphoreWin32HandleKHR" : "vkGetSemaphoreFdKHR",
        windows ? "vkImportSemaphoreWin32HandleKHR" : "vkImportSemaphoreFdKHR",
        "vkReleaseSwapchainImagesEXT",
        windows ? "vkGetFenceWin32HandleKHR" : "vkGetFenceFdKHR",
        windows ? "vkImportFenceWin32HandleKHR" : "vkImportFenceFdKHR",
        "duplicate",
        "close",
        "poll",
        "the peer exports",
        "the peer signals",
        "the peer resets",
        "the peer signals a timeline",
        "the driver finishes",
        "the driver finishes a queue",
        "the driver finishes everything"};
    static_assert(std::size(names) == static_cast<size_t>(Action::Count));
    return names[static_cast<size_t>(action)];
}

static std::string set_bits(unsigned bits, std::initializer_list<const char *> names)
{
    std::string text;
    for (const char *name : names) {
        if (bits & 1)
            text += std::string(" ") + name;
        bits >>= 1;
    }
    return text;
}

static std::string type_names(VkFlags types)
{
    return set_bits(types, {"OPAQUE_FD", "NT", "KMT", "SYNC_FD"});
}

static std::string semaphore_name(unsigned index, uint64_t value)
{
    const std::string number = std::to_string(index);
    return is_timeline(index) ? " T" + number + "=" + std::to_string(value) : " S" + number;
}

static std::string describe(const Batch &batch)
{
    std::string text = " [";
    for (const unsigned index : bits_of(batch.waits))
        text += " wait" + semaphore_name(index, batch.wait_values[index]);
    for (const unsigned index : bits_of(batch.signals))
        text += " signal" + semaphore_name(index, batch.signal_values[index]);
    return text + " ]";
}

static std::string describe_objects(const Step &step)
{
    using std::to_string;
    const Action action = step.action;
    const bool on_queue = (action >= Action::Submit && action <= Action::Present) ||
                          action == Action::QueueIdle || action == Action::FinishQueue;
    const bool on_handle = action >= Action::Export && action <= Action::PeerExport;
    std::string text;
    if (action < Action::Duplicate || action > Action::Poll)
        text += " device " + to_string(step.device());
    if (on_queue)
        text += " queue " + to_string(step.queue);
    if ((action <= Action::Acquire2 && !step.has(NoFence)) || action == Action::Export ||
        action == Action::Import || action == Action::PeerSignal || action == Action::PeerReset ||
        action == Action::FinishFence)
        text += " fence " + to_string(step.fence);
    if (step.has(TwoFences))
        text += " and " + to_string(step.other);
    if (is_presentation(action) || action == Action::ReleaseImage || action == Action::WaitPresent)
        text += " swapchain " + to_string(step.swapchain);
    if (is_presentation(action) || action == Action::ReleaseImage)
        text += " image " + to_string(step.image);
    if (step.has(TwoSwapchains))
        text += " and the other's image " + to_string(step.other_image);
    if (step.has(WithId) || action == Action::WaitPresent)
        text += " id " + to_string(step.value);
    if (names_one_semaphore(action))
        text += semaphore_name(step.semaphore, step.value);
    if (on_handle || (names_one_semaphore(action) && step.types == sync_fd))
        text += " handle " + to_string(step.handle);
    if (action == Action::Duplicate)
        text += " to " + to_string(step.other);
    return text;
}

std::string describe(const Step &step)
{
    using std::to_string;
    std::string text = name_of(step.action) + describe_objects(step) + type_names(step.types);
    if (queues_work(step.action) || step.action == Action::WaitSemaphore) {
        for (unsigned i = 0; i < step.batch_count; i++)
            text += describe(step.batches[i]);
    }
    text += set_bits(step.options,
                     {"signaled", "named", "together", "any", "blocking", "no-fence", "temporary"});
    text += set_bits((1U << static_cast<unsigned>(step.bad_argument)) >> 1,
                     {"on-other-device", "other-platform's-type", "closed-handle", "no-handle",
                      "unknown-name", "handle-and-name", "count-mismatch", "from-other-kind",
                      "from-fence", "from-other-device"});
    if (step.scripted != VK_SUCCESS)
        text += " returning " + to_string(step.scripted);
    return text;
}

std::string describe(const World &world)
{
    const auto flag = [](bool set, const char *name) { return set ? name : ""; };
    std::string text = "driver:";
    text += flag(world.automatic, " automatic");
    text += flag(world.anonymous_fds, " anonymous_fds");
    text += flag(world.export_resets_restored_payload, " export_resets_restored_payload");
    text += flag(world.export_signaled_as_minus_one, " export_signaled_as_minus_one");
    text += flag(world.reuse_handles, " reuse_handles");
    text += flag(world.mesa, " mesa");
    text += flag(!world.witness, " shared_fence_witness=false");
    text += flag(world.device_uuids_differ, " device_uuids_differ");
    text += flag(world.driver_uuids_differ, " driver_uuids_differ");
    for (const World::Physical &physical : world.physical) {
        text += "\nphysical device:";
        text += flag(!physical.types_compatible, " incompatible types;");
        text += " imports" + type_names(physical.importable) + ";";
        for (unsigned i = 0; i < 2; i++) {
            text += type_names(handle_types[i]) + " from imported {" +
                    type_names(physical.export_from_imported[i]) + " }";
        }
    }
    return text;
}

} // namespace model
