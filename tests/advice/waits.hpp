/* For tests of waits that last. */
#pragma once

#include "harness/text.hpp"
#include "progress/program.hpp"

namespace harness
{

inline constexpr const char *never_ends = "WARNING-Fencewatch-wait-never-ends";
inline constexpr const char *deadlock = "WARNING-Fencewatch-deadlock";
inline constexpr const char *stalled = "INFO-Fencewatch-wait-stalled";
inline constexpr uint64_t millisecond = 1'000'000;
inline constexpr uint64_t second = 1000 * millisecond;

/* Every wait with a limit runs out at once, so the default times are tested in no time. */
class InstantTimeouts : public Program
{
public:
    explicit InstantTimeouts(const Options &options = program_options()) : Program(options, false)
    {
        driver.options.shortest_blocking_timeout = UINT64_MAX;
    }

    /* Lets the device be destroyed though its work cannot finish. */
    void abandon(VkFence any)
    {
        driver.lose_device(device);
        EXPECT_RESULT(VK_ERROR_DEVICE_LOST, status(any));
    }

    Report expect_hang(VkFence fence)
    {
        return EXPECT_VUID(never_ends, EXPECT_EQ(wait(fence, 60 * second), VK_TIMEOUT));
    }
};

class Stall : public testing::Test
{
protected:
    std::string expect_stall(VkFence waited_for)
    {
        return EXPECT_VUID(stalled, EXPECT_EQ(gpu.wait(waited_for, 60 * second), VK_TIMEOUT))
            .message;
    }

    VkSemaphore named(VkSemaphore semaphore, const char *name)
    {
        gpu.name_semaphore(semaphore, name);
        return semaphore;
    }
    VkSemaphore timeline(const char *name) { return named(gpu.timeline_semaphore(), name); }

    VkResult wait_for(const Points &points, uint64_t timeout = 60 * second, VkFlags flags = 0)
    {
        return wait_semaphores(gpu, points, timeout, flags);
    }

    InstantTimeouts gpu;
    Notices notices{*gpu.instance};
    VkFence fence = gpu.fence();
};

} // namespace harness
