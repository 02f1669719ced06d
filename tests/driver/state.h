/* The scripted driver's objects. One lock guards them all, and a Call holds it. */
#pragma once

#include "icd.h"
#include "work.h"

#include <condition_variable>
#include <map>
#include <mutex>
#include <string>
#include <unordered_map>

namespace scripted
{

/* As in a DRM sync object, a payload points at its latest signal operation, or at none. */
struct Payload {
    SignalRef signal;
    uint32_t id = 0;      /* in State::exported, if it ever was */
    uint32_t holders = 0; /* fences, and the peer */
#ifdef _WIN32
    std::wstring name;
    HANDLE section = nullptr; /* what its NT handles refer to; open while it has holders */
#endif

    bool signaled() const
    {
        return signal && signal->done();
    }
};
using PayloadRef = std::shared_ptr<Payload>;

/* A fence's hold on a payload. */
class Slot
{
public:
    Slot() = default;
    Slot(const Slot &) = delete;
    Slot &operator=(const Slot &) = delete;
    ~Slot() { set(nullptr); }

    void set(PayloadRef);
    const PayloadRef &get() const { return payload; }

private:
    PayloadRef payload;
};

struct Device;

struct Fence {
    Device *device = nullptr;
    Slot permanent, temporary;
    SignalRef own_signal;

    const PayloadRef &payload() const { return (temporary.get() ? temporary : permanent).get(); }
    /* Counts an invalid call if the fence's own signal operation is pending, and disowns it. */
    void expect_idle();
    void signal_on(Lane &);
    void import(PayloadRef, bool is_temporary);
};

struct Queue : icd::Dispatchable {
    Device *device = nullptr;
    Lane work, presents;
};

struct Device : icd::Dispatchable {
    Queue queues[queue_count];
    Lane acquires, events{false};
    bool lost = false;
};

struct Failure {
    uint64_t call;
    VkResult result;
};

struct CommandRecord {
    uint64_t calls = 0;
    std::vector<Failure> failures;
    std::function<void()> after;
};

struct State {
    std::mutex mutex;
    std::condition_variable changed;
    Lane peer{false};

    std::unordered_map<VkFence, Fence> fences;
    std::unordered_map<VkSemaphore, std::shared_ptr<Semaphore>> semaphores;
    /* The driver cannot see a handle being closed, so it keeps these until Driver::reset(). */
    std::unordered_map<uint32_t, PayloadRef> exported;
    uint32_t last_export = 0;
    uintptr_t last_handle = 0x10000;
    VkFence last_destroyed = VK_NULL_HANDLE;

    std::map<std::string, CommandRecord, std::less<>> commands;
    std::map<std::pair<uint32_t, HandleType>, Capability> capabilities;
    std::map<uint32_t, Uuids> uuids;
    uint64_t invalid_calls = 0;
    uint64_t short_waits_ns = 0;

    template <class Handle> Handle new_handle()
    {
        return icd::to_handle<Handle>(last_handle += 64);
    }
};

State &state();
const Options &options();

/* Holds the lock. On leaving, it runs automatic work and wakes the threads that wait. */
class Locked
{
public:
    Locked() : lock(state().mutex) {}
    ~Locked();

    std::unique_lock<std::mutex> lock;

protected:
    std::function<void()> afterwards;
};

/* One Vulkan call: counted, and given its scripted result. */
class Call : public Locked
{
public:
    explicit Call(const char *command, Device * = nullptr);

    /* Makes VK_ERROR_DEVICE_LOST the result if the device is lost. True if the call has failed. */
    bool failed_or_lost();
    /* Null, which fails the call, unless the fence is a live one of the device. */
    Fence *fence(VkFence);
    /* Blocks until `done(true)` holds, or asks `done(false)` once if the timeout is short. */
    VkResult wait(uint64_t timeout, const std::function<bool(bool may_complete)> &done);

    VkResult result = VK_SUCCESS;

private:
    Device *device;
};

inline Device *from(VkDevice device)
{
    return reinterpret_cast<Device *>(device);
}

inline Queue *from(VkQueue queue)
{
    return reinterpret_cast<Queue *>(queue);
}

PayloadRef new_payload(SignalRef = nullptr);
SignalRef done_signal();
/* Enters the payload in State::exported, and returns its id. */
uint32_t publish(const PayloadRef &);
PayloadRef find_published(uint32_t id);

/* handles_posix.cpp and handles_win32.cpp. */
VkResult export_payload(const PayloadRef &, HandleType, OsHandle *);
void payload_created(Payload &, const VkFenceCreateInfo &);
void payload_released(Payload &);

icd::Commands device_commands();
icd::Commands fence_commands();
icd::Commands handle_commands();
icd::Commands queue_commands();

} // namespace scripted
