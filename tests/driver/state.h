/* The scripted driver's objects. One lock guards them all, and a Call holds it. */
#pragma once

#include "icd.h"
#include "work.h"

#include <condition_variable>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <unordered_map>

namespace scripted
{

/* As in a DRM sync object, a payload points at its latest signal operation, or at none. */
struct Payload {
    SignalRef signal;
    std::shared_ptr<Counter> counter; /* instead, if it is a semaphore's */
    uint32_t id = 0;                  /* in State::exported, if it ever was */
    uint32_t holders = 0;             /* fences, semaphores and the peer */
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

/* A fence's or semaphore's hold on a payload. */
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
    void signal_on(WorkList &, Operation = {});
    void import(PayloadRef, bool is_temporary);
    void exported_by_reference();
};

struct Semaphore {
    Device *device = nullptr;
    bool timeline = false;
    Slot permanent, temporary;
    std::optional<TimePoint> own_signal;

    const PayloadRef &payload() const { return (temporary.get() ? temporary : permanent).get(); }
    /* A binary semaphore ignores `value`, and its wait drops the temporary payload. */
    TimePoint next_wait(uint64_t value);
    TimePoint next_signal(uint64_t value);
    void import(PayloadRef, bool is_temporary);
};

struct Swapchain {
    struct Image {
        bool held = false;
        SignalRef last_present;
    };
    std::vector<Image> images{1};
    uint32_t next_image = 0;
    bool next_is_chosen = false;
    std::map<uint64_t, SignalRef> presents_by_id; /* without the older of those that are done */
};

struct Queue : icd::Dispatchable {
    Device *device = nullptr;
    WorkList work, presents;
};

struct Device : icd::Dispatchable {
    Queue queues[queue_count];
    WorkList acquires, events{false};
    uint32_t physical_device = 0;
    bool timeline_feature = false, timeline_extension = false, vulkan_1_2 = false;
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
    WorkList peer{false};

    std::unordered_map<VkFence, Fence> fences;
    std::unordered_map<VkSemaphore, Semaphore> semaphores;
    std::unordered_map<VkSwapchainKHR, Swapchain> swapchains;
    /* The driver cannot see a handle being closed, so it keeps these until Driver::reset(). */
    std::unordered_map<uint32_t, PayloadRef> exported;
    uint32_t last_export = 0;
    uintptr_t last_handle = 0x10000;
    VkFence last_destroyed = VK_NULL_HANDLE;

    std::map<std::string, CommandRecord, std::less<>> commands;
    std::map<std::pair<uint32_t, HandleType>, Capability> capabilities;
    std::map<std::pair<VkSemaphoreType, VkFlags>, Capability> semaphore_capabilities;
    std::map<uint32_t, Uuids> uuids;
    struct Counts {
        uint64_t invalid_calls = 0, hangs = 0, crashes = 0, short_waits_ns = 0;
        const char *last_invalid_call = "";
        Submission last_submission;
    } counts;

    template <class Handle> Handle new_handle()
    {
        return icd::to_handle<Handle>(last_handle += 64);
    }
};

State &state();
const Options &options();
Capability capability_of(uint32_t physical_device, HandleType);
/* Counts an invalid call unless `holds`. */
void expect(bool holds, const char *otherwise);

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
    Semaphore *semaphore(VkSemaphore);
    /* Fails the call if importing this type into a fence would crash the driver. */
    void check_importable(HandleType);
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
PayloadRef new_semaphore_payload(Counter);
SignalRef done_signal();
/* Enters the payload in State::exported, and returns its id. */
uint32_t publish(const PayloadRef &);
PayloadRef find_published(uint32_t id);

/* handles_posix.cpp and handles_win32.cpp. */
VkResult export_payload(const PayloadRef &, HandleType, OsHandle *);
void payload_created(Payload &, const void *next);
void payload_released(Payload &);

icd::Commands device_commands();
icd::Commands fence_commands();
icd::Commands handle_commands();
icd::Commands queue_commands();
icd::Commands semaphore_commands();
icd::Commands swapchain_commands();

} // namespace scripted
