/* A program for one device that ends in a wait, as plain data. Objects are numbers. */
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace hangs
{

constexpr unsigned queue_count = 4, timeline_count = 4, semaphore_count = 8;

constexpr bool is_timeline(unsigned semaphore)
{
    return semaphore < timeline_count;
}

/* A binary semaphore's value counts its signals: its second wait has the value 2. */
struct Use {
    unsigned semaphore = 0;
    uint64_t value = 0;
};

struct Work {
    std::vector<Use> waits, signals;
};

struct HostWait {
    enum class Call {
        fences,
        semaphores,
        queue_idle,
        device_idle
    };
    Call call = Call::device_idle;
    bool for_any = false;
    std::vector<unsigned> fences;
    std::vector<Use> values;
    unsigned queue = 0;

    bool is_idle() const { return call == Call::queue_idle || call == Call::device_idle; }
};

struct Step {
    enum class Action {
        submit,
        signal,  /* vkSignalSemaphore of `use` */
        wait,    /* one that succeeds */
        query,   /* vkGetSemaphoreCounterValue of `use` */
        progress /* the queue finishes what it can, and nobody looks */
    };
    Action action = Action::submit;
    unsigned queue = 0;
    std::vector<Work> batches;
    std::optional<unsigned> fence;
    bool uses_submit2 = false;
    bool races = false; /* with the submits just before it, each on a thread of its own */
    Use use;
    HostWait wait;
};

/* What becomes of the last wait, and why. */
enum class Kind {
    slow,        /* nothing is planted */
    unaffected,  /* it needs nothing that the planted hang holds up */
    rescuable,   /* some work can never finish, but host signals could end the wait without it */
    deadlock,    /* a circle that no legal host signal breaks */
    circle,      /* one that a host signal could break */
    unsubmitted, /* a timeline value */
    no_signal,   /* of a binary semaphore */
    idle_fence,  /* one that was never submitted */
};
constexpr unsigned kind_count = 8;

struct Scenario {
    Kind kind = Kind::slow;
    std::optional<Use> planted;
    unsigned fence_count = 0; /* the last is never submitted */
    std::vector<Step> steps;
    HostWait last_wait;
    bool last_step_is_late = false; /* another thread takes it during the last wait */
};

std::string kind_name(Kind kind);
std::string queue_name(unsigned queue);
std::string semaphore_name(unsigned semaphore);
std::string fence_name(unsigned fence);
std::string listing(const Scenario &scenario);

} // namespace hangs
