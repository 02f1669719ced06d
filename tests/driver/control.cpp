/* The control panel of scripted_driver.h. */
#include "state.h"

namespace scripted
{
namespace
{

Payload &payload_of(VkFence fence)
{
    return *state().fences.at(fence).payload();
}

class Control final : public Driver
{
public:
    Control() { icd::options = &options; }

private:
    void reset() override
    {
        const Locked locked;
        options = {};
        state().peer.complete();
        peer_holds.clear();
        state().exported.clear();
        state().commands.clear();
        state().capabilities.clear();
        state().semaphore_capabilities.clear();
        state().uuids.clear();
        icd::device_type = VK_PHYSICAL_DEVICE_TYPE_CPU;
        state().counts = {};
    }

    void set_capability(uint32_t physical_device, HandleType type, const Capability &to) override
    {
        const Locked locked;
        state().capabilities[{physical_device, type}] = to;
    }

    void set_semaphore_capability(VkSemaphoreType kind, VkExternalSemaphoreHandleTypeFlagBits type,
                                  const Capability &to) override
    {
        const Locked locked;
        state().semaphore_capabilities[{kind, type}] = to;
    }

    void set_device_type(VkPhysicalDeviceType type) override { icd::device_type = type; }

    void set_uuids(uint32_t physical_device, const Uuids &to) override
    {
        const Locked locked;
        state().uuids[physical_device] = to;
    }

    Uuids uuids(uint32_t physical_device) override { return icd::driver_uuids(physical_device); }

    uint32_t complete(VkQueue queue, uint32_t count) override
    {
        const Locked locked;
        return from(queue)->work.complete(count);
    }

    bool complete_fence(VkFence fence) override
    {
        const Locked locked;
        const SignalRef signal = payload_of(fence).signal;
        return signal && WorkList::complete(*signal);
    }

    void complete_all() override
    {
        const Locked locked;
        WorkList::complete_all(false);
    }

    void peer_signal(VkFence fence) override
    {
        const Locked locked;
        payload_of(fence).signal = done_signal();
    }

    void peer_reset(VkFence fence) override
    {
        const Locked locked;
        payload_of(fence).signal = nullptr;
    }

    OsHandle peer_export(HandleType type, bool signaled) override
    {
        const Locked locked;
        const PayloadRef payload = new_payload(signaled ? done_signal() : nullptr);
        if (!signaled && type == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT)
            payload->signal = state().peer.push_signal();
        peer_holds.emplace_back().set(payload);
        OsHandle handle{};
        if (export_payload(payload, type, &handle) != VK_SUCCESS)
            std::abort();
        return handle;
    }

    bool is_signaled(VkFence fence) override
    {
        const Locked locked;
        return payload_of(fence).signaled();
    }

    void peer_signal_semaphore(VkSemaphore handle, uint64_t value) override
    {
        const Locked locked;
        const Semaphore &semaphore = state().semaphores.at(handle);
        Counter &counter = *semaphore.payload()->counter;
        counter.value = semaphore.timeline ? value : ++counter.binary_signals;
    }

    uint64_t timeline_value(VkSemaphore semaphore) override
    {
        const Locked locked;
        return state().semaphores.at(semaphore).payload()->counter->value;
    }

    void set_next_image(VkSwapchainKHR handle, uint32_t index) override
    {
        const Locked locked;
        Swapchain &swapchain = state().swapchains.at(handle);
        swapchain.next_image = index;
        swapchain.next_is_chosen = true;
    }

    void fail(const char *command, VkResult result, uint32_t nth) override
    {
        const Locked locked;
        CommandRecord &record = state().commands[command];
        record.failures.push_back({record.calls + nth, result});
    }

    void cancel_failures() override
    {
        const Locked locked;
        for (auto &command : state().commands)
            command.second.failures.clear();
    }

    void lose_device(VkDevice device) override
    {
        const Locked locked;
        from(device)->lost = true;
    }

    void after(const char *command, std::function<void()> action) override
    {
        const Locked locked;
        state().commands[command].after = std::move(action);
    }

    uint64_t calls(const char *command) override
    {
        const Locked locked;
        return state().commands[command].calls;
    }

    uint64_t live_fences() override
    {
        const Locked locked;
        return state().fences.size();
    }

    uint64_t short_waits_ns() override
    {
        const Locked locked;
        return state().counts.short_waits_ns;
    }

    uint64_t invalid_calls() override
    {
        const Locked locked;
        return state().counts.invalid_calls;
    }

    const char *last_invalid_call() override
    {
        const Locked locked;
        return state().counts.last_invalid_call;
    }

    uint64_t hangs() override
    {
        const Locked locked;
        return state().counts.hangs;
    }

    uint64_t crashes() override
    {
        const Locked locked;
        return state().counts.crashes;
    }

    uint64_t live_semaphores() override
    {
        const Locked locked;
        return state().semaphores.size();
    }

    Submission last_submission() override
    {
        const Locked locked;
        return state().counts.last_submission;
    }

    bool has_timeline_semaphores_enabled(VkDevice device) override
    {
        const Locked locked;
        return from(device)->timeline_feature;
    }

    std::deque<Slot> peer_holds;
};

Control &control()
{
    static Control instance;
    return instance;
}

} // namespace

const Options &options()
{
    return control().options;
}

} // namespace scripted

ICD_EXPORT scripted::Driver *scripted_control()
{
    return &scripted::control();
}
