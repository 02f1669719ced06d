/* Generated programs for a real driver with one queue. They are made without regard to the rules
 * for fences and semaphores, and with no model of them: the layers say which calls are wrong. */
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace differential
{

constexpr unsigned fence_count = 4, no_fence = fence_count;

enum class Command {
    Submit,
    Submit2,
    Acquire,
    Present,
    Reset,
    Replace, /* destroy the fence, and create another */
    Wait,
    PollStatus,
    WaitAny, /* for the fence and one that never signals */
    WaitTimeline,
    PollCounter,
    QueueIdle,
    DeviceIdle,
    Pause,
    ExportAndPoll, /* a sync fd */
    ImportSignaled,
    ExportSemaphoreAndPoll,
    ImportIntoSemaphore, /* a signaled sync fd */
};

constexpr bool names_semaphore(Command command)
{
    return command >= Command::ExportSemaphoreAndPoll;
}

struct Call {
    Command command;
    unsigned fence = no_fence;
    bool waits = false;    /* for the oldest binary semaphore that has a signal, if there is one */
    bool signals = false;  /* a new binary semaphore */
    bool advances = false; /* signals the timeline's next value */
    unsigned age = 0;      /* the latest timeline value or binary semaphore, less this */
};
using Program = std::vector<Call>;

/* A frame loop with one to three frames in flight and one of the usual ways to wait for them. In
 * most, the wait is left out or is for the wrong frame, once or every time. */
Program frame_loop(uint64_t seed);
Program random_calls(uint64_t seed, bool with_sync_fds);

std::string describe(const Call &);

} // namespace differential
