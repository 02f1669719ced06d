#include "state.h"

#include <utility>

namespace scripted
{

State &state()
{
    static State instance;
    return instance;
}

PayloadRef new_payload(SignalRef signal)
{
    auto payload = std::make_shared<Payload>();
    payload->signal = std::move(signal);
    return payload;
}

PayloadRef new_semaphore_payload(Counter counter)
{
    PayloadRef payload = new_payload();
    payload->counter = std::make_shared<Counter>(std::move(counter));
    return payload;
}

Capability capability_of(uint32_t physical_device, HandleType type)
{
    const auto scripted = state().capabilities.find({physical_device, type});
    if (scripted != state().capabilities.end())
        return scripted->second;
    return type & native_types ? Capability{} : Capability{0, 0, 0};
}

void expect(bool holds, const char *otherwise)
{
    if (holds)
        return;
    state().counts.invalid_calls++;
    state().counts.last_invalid_call = otherwise;
}

SignalRef done_signal()
{
    return std::make_shared<Signal>();
}

uint32_t publish(const PayloadRef &payload)
{
    if (!payload->id)
        payload->id = ++state().last_export;
    state().exported[payload->id] = payload;
    return payload->id;
}

PayloadRef find_published(uint32_t id)
{
    const auto found = state().exported.find(id);
    return found == state().exported.end() ? nullptr : found->second;
}

void Slot::set(PayloadRef next)
{
    if (next)
        next->holders++;
    if (payload && --payload->holders == 0)
        payload_released(*payload);
    payload = std::move(next);
}

void Fence::expect_idle()
{
    expect(!own_signal || own_signal->done() || device->lost, "the fence is in use");
    own_signal = nullptr;
}

void Fence::signal_on(WorkList &list, Operation operation)
{
    expect_idle();
    own_signal = payload()->signal = list.push_signal(std::move(operation));
}

void Fence::import(PayloadRef imported, bool is_temporary)
{
    expect_idle();
    (is_temporary ? temporary : permanent).set(std::move(imported));
    if (!is_temporary)
        temporary.set(nullptr);
}

void Fence::exported_by_reference()
{
    if (options().reference_export_drops_temporary)
        temporary.set(nullptr);
}

TimePoint Semaphore::next_wait(uint64_t value)
{
    const std::shared_ptr<Counter> counter = payload()->counter;
    if (timeline)
        return {counter, value};
    temporary.set(nullptr);
    return {counter, ++counter->binary_waits};
}

TimePoint Semaphore::next_signal(uint64_t value)
{
    const std::shared_ptr<Counter> &counter = payload()->counter;
    expect(!timeline || value > counter->value, "the timeline has already reached the value");
    return own_signal.emplace(TimePoint{counter, timeline ? value : ++counter->binary_signals});
}

void Semaphore::import(PayloadRef imported, bool is_temporary)
{
    (is_temporary ? temporary : permanent).set(std::move(imported));
    if (!is_temporary)
        temporary.set(nullptr);
}

Locked::~Locked()
{
    if (options().automatic)
        WorkList::complete_all(true);
    state().changed.notify_all();
    lock.unlock();
    if (afterwards)
        afterwards();
}

Call::Call(const char *command, Device *owner) : device(owner)
{
    CommandRecord &record = state().commands[command];
    record.calls++;
    afterwards = std::exchange(record.after, nullptr);
    for (const Failure &failure : record.failures) {
        if (failure.call == record.calls)
            result = failure.result;
    }
    if (result == VK_ERROR_DEVICE_LOST && device)
        device->lost = true;
}

bool Call::failed_or_lost()
{
    if (device->lost)
        result = VK_ERROR_DEVICE_LOST;
    return result != VK_SUCCESS && result != VK_SUBOPTIMAL_KHR;
}

Fence *Call::fence(VkFence handle)
{
    const auto found = state().fences.find(handle);
    if (found != state().fences.end() && found->second.device == device)
        return &found->second;
    expect(false, "the fence is dead, or of another device");
    result = VK_ERROR_UNKNOWN;
    return nullptr;
}

Semaphore *Call::semaphore(VkSemaphore handle)
{
    const auto found = state().semaphores.find(handle);
    if (found != state().semaphores.end() && found->second.device == device)
        return &found->second;
    expect(false, "the semaphore is dead, or of another device");
    result = VK_ERROR_UNKNOWN;
    return nullptr;
}

void Call::check_importable(HandleType type)
{
    const VkFlags features = capability_of(device->physical_device, type).features;
    if (!options().unimportable_types_crash || features & VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT)
        return;
    state().counts.crashes++;
    result = VK_ERROR_UNKNOWN;
}

VkResult Call::wait(uint64_t timeout, const std::function<bool(bool)> &done)
{
    const bool blocking = timeout >= options().shortest_blocking_timeout;
    constexpr uint64_t a_day = 86'400'000'000'000;
    const auto end =
        std::chrono::system_clock::now() + std::chrono::nanoseconds(std::min(timeout, a_day));
    while (!failed_or_lost() && !done(blocking)) {
        state().counts.short_waits_ns += blocking ? 0 : timeout;
        if (!blocking || state().changed.wait_until(lock, end) == std::cv_status::timeout)
            return VK_TIMEOUT;
    }
    return result;
}

} // namespace scripted
