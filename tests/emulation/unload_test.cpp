/* Windows: a renderer in a DLL, which tears its device down in a static destructor. */
#include "support.hpp"

using namespace emulation_test;

namespace
{

std::function<void()> destructor;

Library library_with_destructor(std::function<void()> body)
{
    destructor = std::move(body);
    return Library(build_path("tests/emulation/unload_hook.dll"));
}

void arm(const Library &library)
{
    reinterpret_cast<void (*)(void (*)())>(library.symbol("call_on_unload"))([] { destructor(); });
}

void run_a_frame(Gpu &gpu)
{
    VkFence fence = gpu.fence(reference_type);
    gpu.submit(fence);
    gpu.queue_idle();
    EXPECT_EQ(gpu.status(fence), VK_SUCCESS);
}

} // namespace

TEST(Unload, DeviceIsDestroyedUnderTheLoaderLock)
{
    Gpu gpu(on_scripted_driver());
    run_a_frame(gpu);
    arm(library_with_destructor([&] { gpu.destroy_device(); }));
    EXPECT_EQ(gpu.device, nullptr);
}

TEST(Unload, ThreadThatCouldNotStartIsNotWaitedFor)
{
    Gpu gpu(on_scripted_driver());
    arm(library_with_destructor([&] {
        run_a_frame(gpu);
        gpu.destroy_device();
    }));
    EXPECT_EQ(gpu.device, nullptr);
}

CHILD_PROCESS(destroys_at_exit)
{
    static Gpu *const gpu = new Gpu(on_scripted_driver());
    /* A thread that is ended inside a lock is beyond any layer's help, so keep it outside them. */
    static HANDLE is_outside = CreateEventW(nullptr, TRUE, FALSE, nullptr);
    scripted::driver().after("vkWaitForFences", [] {
        SetEvent(is_outside);
        Sleep(INFINITE);
    });
    gpu->submit(gpu->fence(reference_type));
    WaitForSingleObject(is_outside, INFINITE);
    gpu->queue_idle();
    arm(*new Library(library_with_destructor([] {
        gpu->destroy_device();
        TerminateProcess(GetCurrentProcess(), 7);
    })));
    ExitProcess(1);
}

TEST(Unload, DeviceIsDestroyedAfterExitProcessEndedTheThreads)
{
    EXPECT_EQ(Child("destroys_at_exit").wait(), 7);
}
