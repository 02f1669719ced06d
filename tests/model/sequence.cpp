#include "sequence.h"

#include <iterator>

namespace model
{

std::vector<unsigned> Step::fences() const
{
    return has(TwoFences) ? std::vector{fence, other} : std::vector{fence};
}

const char *name_of(Action action)
{
    static const char *const names[] = {"vkCreateFence",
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
                                        windows ? "vkGetFenceWin32HandleKHR" : "vkGetFenceFdKHR",
                                        windows ? "vkImportFenceWin32HandleKHR"
                                                : "vkImportFenceFdKHR",
                                        "duplicate",
                                        "close",
                                        "poll",
                                        "the peer exports",
                                        "the peer signals",
                                        "the peer resets",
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

std::string describe(const Step &step)
{
    using std::to_string;
    const Action action = step.action;
    std::string text = name_of(action);
    if (action < Action::Duplicate || action > Action::Poll)
        text += " device " + to_string(step.device()) + " fence " + to_string(step.fence);
    if (step.has(TwoFences))
        text += " and " + to_string(step.other);
    if ((action >= Action::Submit && action <= Action::WaitSemaphore) ||
        action == Action::FinishQueue)
        text += " queue " + to_string(step.queue);
    if (action >= Action::Export && action <= Action::PeerExport)
        text += " handle " + to_string(step.handle);
    if (action == Action::Duplicate)
        text += " to " + to_string(step.other);
    text += type_names(step.types);
    text +=
        set_bits(step.options, {"signaled", "named", "together", "any", "blocking", "no-fence",
                                "signals-timeline", "after-other-queue", "temporary", "no-batch"});
    text += set_bits((1U << static_cast<unsigned>(step.twist)) >> 1,
                     {"on-other-device", "other-platform's-type", "closed-handle", "no-handle",
                      "unknown-name", "handle-and-name", "count-mismatch"});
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
    text += flag(world.device_uuids_differ, " device_uuids_differ");
    text += flag(world.driver_uuids_differ, " driver_uuids_differ");
    for (const World::Physical &physical : world.physical) {
        text += "\nphysical device:";
        text += flag(!physical.types_compatible, " incompatible types;");
        for (unsigned i = 0; i < 2; i++) {
            text += type_names(handle_types[i]) + " from imported {" +
                    type_names(physical.export_from_imported[i]) + " }";
        }
    }
    return text;
}

} // namespace model
