/* The legal programs on real software drivers, where signals really are a moment apart. */
#include "harness/work.hpp"
#include "legal_rounds.hpp"

#include <sched.h>

using namespace harness;

namespace
{

/* Threads that start during its life, as a driver's do, stay on that core too. */
class OneCore
{
public:
    OneCore()
    {
        cpu_set_t one{};
        CPU_SET(sched_getcpu(), &one);
        EXPECT_EQ(sched_getaffinity(0, sizeof before_, &before_), 0);
        EXPECT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
    }
    ~OneCore() { sched_setaffinity(0, sizeof before_, &before_); }
    OneCore(const OneCore &) = delete;
    OneCore &operator=(const OneCore &) = delete;

private:
    cpu_set_t before_{};
};

void play(const std::string &driver)
{
    Options options;
    options.with_driver(driver).with_device_extension(VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME);
    /* Where a grace is due, a short run must not depend on how long a thread can stall. */
    if (!chosen_rounds())
        options.with_setting("signal_lag_ms", std::to_string(long_timeout_ms));
    Gpu gpu(options);
    Gpu peer(gpu.instance, options);
    const ComputeWork work(gpu);
    const uint32_t rounds = chosen_rounds().value_or(200);
    uint32_t submitted = 0;
    for (const LegalProgram program : legal_programs()) {
        SCOPED_TRACE(program);
        play_legal_rounds(program, gpu, peer, work.commands(), rounds);
        submitted += rounds;
        ASSERT_EQ(work.runs(), submitted);
    }
}

} // namespace

TEST(Legal, OnLavapipe)
{
    play(lavapipe());
}

TEST(Legal, OnLavapipeAndOneCore)
{
    const OneCore pinned;
    play(lavapipe());
}

#ifdef HAVE_SWIFTSHADER
TEST(Legal, OnSwiftShader)
{
    play(swiftshader());
}

TEST(Legal, OnSwiftShaderAndOneCore)
{
    const OneCore pinned;
    play(swiftshader());
}
#endif
