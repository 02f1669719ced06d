/* Runs programs on a real driver under one validating layer, which skips each call that it gives a
 * fence error for, or an error of a semaphore's export or import. Other errors, such as that images
 * are presented undrawn, are passed over. */
#pragma once

#include "program.h"

#include "harness/swapchain.hpp"

#include <deque>

namespace differential
{

/* Whether it is one of the rules that a fence or semaphore must not be in use. */
bool says_in_use(const std::string &id);

/* A device that lasts for many programs. */
class Stack
{
public:
    Stack(const harness::Options &, bool present_fences, bool sync_fds);
    ~Stack();
    Stack(const Stack &) = delete;
    Stack &operator=(const Stack &) = delete;

    harness::Gpu gpu;
    const bool has_present_fences, has_sync_fds;
    std::set<std::string> errors; /* the ids of the fence errors, until somebody clears them */

private:
    VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
};

/* The objects of one program. Two runners make the same calls as long as their layers skip the
 * same ones, and their acquires give the same images. */
class Runner
{
public:
    explicit Runner(Stack &);
    ~Runner();
    Runner(const Runner &) = delete;
    Runner &operator=(const Runner &) = delete;

    /* False for a call that would never return, or is wrong in a way that a layer may not see. */
    bool can_make(const Call &) const;
    /* Returns the ids of its fence errors. */
    std::set<std::string> make(const Call &);
    /* The Khronos layer's thread takes the last work off a queue before it retires that work's
     * fence, and a wait for idle can return in between. This waits for that thread, and proves
     * nothing that the wait for idle did not. */
    void let_khronos_catch_up();
    /* Why that error, just given for the call, is wrong; null if there is no such reason. */
    const char *false_alarm(const Call &, const std::string &id) const;
    /* The Khronos layer takes a present for done once a later submit is, which nothing promises. */
    bool khronos_may_overlook(const Call &) const;
    /* The one choice that is the driver's. */
    uint32_t last_image() const { return swapchain.image_index; }

private:
    struct Fence {
        VkFence handle = VK_NULL_HANDLE;
        bool will_signal = false, was_imported = false;
        Command last_use = Command::Reset;
        size_t operation = none;
    };

    /* A binary one. */
    struct Semaphore {
        VkSemaphore handle = VK_NULL_HANDLE;
        size_t last_use = none;
        bool was_imported = false;
    };

    /* A submit, present or acquire. These serve only to recognise false alarms. */
    struct Operation {
        Command command;
        std::vector<size_t> after;
        const char *known_because = nullptr;
    };
    static constexpr size_t none = SIZE_MAX;

    Fence create_fence();
    VkSemaphore create_semaphore();
    size_t semaphore_of(const Call &) const;
    VkFence handle_of(const Call &) const;
    void record_queued_work(const Call &);
    void record_fence(const Call &);
    void record_semaphore(const Call &);
    void record_wait(const Call &);
    void learn(size_t index, const char *reason, std::set<size_t> &visited);

    void submit(const Call &);
    void acquire(const Call &);
    void present(const Call &);
    void wait(const Call &);
    void transfer(const Call &);
    void transfer_semaphore(const Call &);

    Stack &stack;
    harness::Gpu &gpu;
    harness::Swapchain swapchain;
    Fence fences[fence_count];
    VkFence never_signaled = VK_NULL_HANDLE;
    std::vector<Semaphore> semaphores;
    std::deque<size_t> signaled; /* of `semaphores` */
    VkSemaphore timeline = VK_NULL_HANDLE;
    uint64_t timeline_value = 0;
    std::deque<uint32_t> images;

    std::vector<Operation> operations;
    std::vector<size_t> timeline_signals; /* the first is of value 1 */
    std::map<uint32_t, size_t> last_present_of_image;
    size_t last_submit = none, last_present = none;
};

} // namespace differential
