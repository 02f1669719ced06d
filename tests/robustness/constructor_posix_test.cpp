/* Vulkan calls from a library's constructor. */
#include "harness/text.hpp"
#include "progress/program.hpp"

#include <dlfcn.h>
#include <future>

using namespace harness;

namespace
{

/* A submit that looks for its site waits for the dynamic linker, and must hold no lock meanwhile.
 */
TEST(Constructor, MayCallVulkanWhileAnotherThreadSubmitsWithBacktraces)
{
    static std::function<void()> in_constructor;
    Program gpu(program_options().with_setting("backtraces", "true"));
    VkSemaphore timeline = gpu.timeline_semaphore();
    std::future<VkResult> submit;
    in_constructor = [&] {
        submit = std::async(std::launch::async, [&] {
            return enqueue(gpu, {waits({{timeline, 1}})});
        });
        submit.wait_for(std::chrono::milliseconds(100));
        gpu.semaphore();
    };
    void (*const callback)() = [] { in_constructor(); };
    const ScopedVariable address("FENCEWATCH_TEST_ON_LOAD",
                                 hex(reinterpret_cast<uintptr_t>(callback)));
    void *library = dlopen(build_path("tests/robustness/libon_load.so").c_str(), RTLD_NOW);
    ASSERT_NE(library, nullptr);
    EXPECT_EQ(submit.get(), VK_SUCCESS);
    signal_from_host(gpu, {timeline, 1});
    dlclose(library);
}

} // namespace
