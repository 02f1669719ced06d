/* Two threads in calls on one fence. The driver holds the first call while the second is made. */
#include "progress/program.hpp"

#include <thread>

#ifndef _WIN32
#include <pthread.h>
#include <unistd.h>
#endif

using namespace harness;

namespace
{

constexpr const char *race = "WARNING-Fencewatch-thread-race";

struct Use {
    const char *command;
    bool exclusive;
    std::function<void(Program &, VkFence)> call;
};

/* Each leaves a fence that any other may be given without an error. */
std::vector<Use> uses()
{
    const auto failing = [](Program &gpu, const char *command) {
        gpu.driver.fail(command, VK_ERROR_OUT_OF_HOST_MEMORY);
    };
    return {
        {"vkWaitForFences", false,
         [](Program &gpu, VkFence fence) {
             gpu.wait_any({fence, gpu.fence()}, 0);
         }},
        {"vkGetFenceStatus", false, [](Program &gpu, VkFence fence) { gpu.status(fence); }},
        {fd_or_win32("vkGetFenceFdKHR", "vkGetFenceWin32HandleKHR"), false,
         [=](Program &gpu, VkFence fence) {
             const MayFail may_fail;
             failing(gpu, fd_or_win32("vkGetFenceFdKHR", "vkGetFenceWin32HandleKHR"));
             gpu.export_reference(fence);
         }},
        {"vkResetFences", true,
         [](Program &gpu, VkFence fence) { gpu.vk.ResetFences(gpu.device, 1, &fence); }},
        {"vkAcquireNextImageKHR", true,
         [=](Program &gpu, VkFence fence) {
             failing(gpu, "vkAcquireNextImageKHR");
             gpu.acquire(0, VK_NULL_HANDLE, fence);
         }},
        {"vkAcquireNextImage2KHR", true,
         [=](Program &gpu, VkFence fence) {
             failing(gpu, "vkAcquireNextImage2KHR");
             acquire_image2(gpu, gpu.swapchain.handle, VK_NULL_HANDLE, fence, 0);
         }},
        {fd_or_win32("vkImportFenceFdKHR", "vkImportFenceWin32HandleKHR"), true,
         [=](Program &gpu, VkFence fence) {
             const MayFail may_fail;
             failing(gpu, fd_or_win32("vkImportFenceFdKHR", "vkImportFenceWin32HandleKHR"));
             gpu.import_reference(fence, Handle(gpu.driver.peer_export(reference_type, false)));
         }},
    };
}

void meanwhile(Program &gpu, const char *command, const std::function<void()> &other_thread)
{
    gpu.driver.after(command, [=] { std::thread(other_thread).join(); });
}

std::string this_thread()
{
#ifdef _WIN32
    return "thread " + std::to_string(GetCurrentThreadId());
#else
    return "thread " + std::to_string(gettid());
#endif
}

} // namespace

TEST(Threads, OverlapIsARaceOnlyIfEitherCallNeedsTheFenceToItself)
{
    Program gpu;
    for (const Use &first : uses()) {
        for (const Use &second : uses()) {
            SCOPED_TRACE(std::string(first.command) + ", then " + second.command);
            VkFence fence = gpu.fence(reference_type);
            meanwhile(gpu, first.command, [&] { second.call(gpu, fence); });
            if (!first.exclusive && !second.exclusive) {
                EXPECT_NO_VUID(first.call(gpu, fence));
                continue;
            }
            const Report report = EXPECT_VUID_UNBLOCKED(race, first.call(gpu, fence));
            EXPECT_CONTAINS(report.message, std::string("\n") + second.command + "(): ");
            EXPECT_CONTAINS(report.message, std::string("still inside ") + first.command + "()");
        }
    }
}

TEST(Threads, CallsThatTakeTurnsOrUseOtherFencesAreNoRace)
{
    Program gpu;
    VkFence fence = gpu.fence(reference_type);
    VkFence other = gpu.fence(reference_type);
    for (const Use &first : uses()) {
        for (const Use &second : uses()) {
            meanwhile(gpu, first.command, [&] { second.call(gpu, other); });
            EXPECT_NO_VUID(first.call(gpu, fence),
                           std::thread([&] { second.call(gpu, fence); }).join());
        }
    }
}

TEST(Threads, ASubmitDuringAWaitNamesBothAndStillGoesDown)
{
    Program gpu;
    VkFence fence = gpu.fence();
    std::string submitter;
    meanwhile(gpu, "vkWaitForFences", [&] {
        submitter = this_thread();
#ifndef _WIN32
        pthread_setname_np(pthread_self(), "render");
        submitter += " \"render\"";
#endif
        EXPECT_EQ(gpu.submit(fence), VK_SUCCESS);
    });
    const Report report = EXPECT_VUID(race, gpu.wait(fence, 0));
    EXPECT_CONTAINS(report.message, "is used by " + submitter);
    EXPECT_CONTAINS(report.message, "while " + this_thread() + " ");
    EXPECT_CONTAINS(report.message,
                    "vkQueueSubmit() needs the fence to be externally synchronized");
    EXPECT_TRUE(gpu.driver.is_signaled(fence));

    meanwhile(gpu, "vkWaitForFences", [&] { gpu.reset(fence); });
    gpu.queue_idle();
    EXPECT_NO_VUID(gpu.wait(fence, 0)); /* once for each fence */
}

/* The waiter may be back before the submit has returned to the layer. */
TEST(Threads, AWaitDuringEachKindOfSubmitEarnsAWarningAndStillCounts)
{
    Program gpu;
    for (const auto &[via, command] :
         {std::pair(Via::submit, "vkQueueSubmit"), std::pair(Via::submit2, "vkQueueSubmit2"),
          std::pair(Via::sparse, "vkQueueBindSparse")}) {
        VkFence fence = gpu.fence();
        meanwhile(gpu, command, [&] { gpu.wait(fence); });
        const Via kind = via;
        EXPECT_VUID(race, enqueue(gpu, {Batch()}, fence, 0, kind));
        EXPECT_NO_VUID(gpu.reset(fence));
    }
}

TEST(Threads, ADestroyDuringAWaitLeavesNothingOnTheNextFence)
{
    Program gpu;
    VkFence fence = gpu.fence();
    meanwhile(gpu, "vkWaitForFences", [&] {
        gpu.destroy(fence);
        for (int i = 0; i < 100; i++) {
            VkFence next = gpu.fence();
            gpu.reset(next);
            gpu.destroy(next);
        }
    });
    EXPECT_VUID_UNBLOCKED(race, gpu.wait(fence, 0));
}

TEST(Threads, APollDuringTheResetOfEachFramesFence)
{
    Program gpu;
    for (int frame = 0; frame < 100; frame++) {
        VkFence fence = gpu.fence();
        gpu.submit(fence);
        gpu.wait(fence);
        meanwhile(gpu, "vkResetFences", [&] { gpu.status(fence); });
        EXPECT_VUID(race, gpu.reset(fence));
        gpu.destroy(fence);
    }
}

TEST(Threads, ADestroyDuringAResetLeavesNothingOnTheNextFence)
{
    Program gpu;
    VkFence fence = gpu.fence();
    meanwhile(gpu, "vkResetFences", [&] {
        gpu.destroy(fence);
        for (int i = 0; i < 100; i++) {
            VkFence next = gpu.fence();
            gpu.status(next);
            gpu.destroy(next);
        }
    });
    EXPECT_VUID_UNBLOCKED(race, gpu.reset(fence));
}

TEST(Threads, TheWarningCanBeFiltered)
{
    Program gpu(program_options().with_setting("message_id_filter", race));
    VkFence fence = gpu.fence();
    meanwhile(gpu, "vkWaitForFences", [&] { gpu.reset(fence); });
    EXPECT_NO_VUID(gpu.wait(fence, 0));
}

TEST(Threads, ManyWaitersAndPollersOnARealDriverAreSilent)
{
    Gpu gpu(Options().with_layers({validation}));
    VkFence fence = gpu.fence();
    for (int frame = 0; frame < 20; frame++) {
        gpu.submit(fence);
        on_threads(4, [&](unsigned) {
            for (int poll = 0; poll < 200; poll++)
                EXPECT_NO_VUID(gpu.status(fence), gpu.wait(fence));
        });
        EXPECT_NO_VUID(gpu.reset(fence));
    }
}
