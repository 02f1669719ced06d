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
    if (own_signal && !own_signal->done() && !device->lost)
        state().invalid_calls++;
    own_signal = nullptr;
}

void Fence::signal_on(Lane &lane)
{
    expect_idle();
    own_signal = payload()->signal = lane.push_signal();
}

void Fence::import(PayloadRef imported, bool is_temporary)
{
    expect_idle();
    (is_temporary ? temporary : permanent).set(std::move(imported));
    if (!is_temporary)
        temporary.set(nullptr);
}

Locked::~Locked()
{
    if (options().automatic)
        Lane::complete_all(true);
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
    state().invalid_calls++;
    result = VK_ERROR_UNKNOWN;
    return nullptr;
}

VkResult Call::wait(uint64_t timeout, const std::function<bool(bool)> &done)
{
    const bool blocking = timeout >= shortest_blocking_timeout;
    constexpr uint64_t a_day = 86'400'000'000'000;
    const auto end =
        std::chrono::system_clock::now() + std::chrono::nanoseconds(std::min(timeout, a_day));
    while (!failed_or_lost() && !done(blocking)) {
        state().short_waits_ns += blocking ? 0 : timeout;
        if (!blocking || state().changed.wait_until(lock, end) == std::cv_status::timeout)
            return VK_TIMEOUT;
    }
    return result;
}

} // namespace scripted
