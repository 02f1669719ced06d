/* Every command that takes a fence, with its ids, for tests that go through them all. */
#pragma once

#include "support.hpp"

namespace harness
{

struct FenceCommand {
    const char *name;
    void (*call)(ScriptedGpu &, VkFence);
    const char *dead, *other_device;
    const char *in_use = nullptr, *signaled = nullptr;
};

inline void PrintTo(const FenceCommand &command, std::ostream *out)
{
    *out << command.name;
}

/* Those that have the given rule. */
std::vector<FenceCommand> fence_commands(const char *FenceCommand::*rule);

/* Declares a suite whose tests run once for each command that has `rule`. */
#define FOR_EACH_COMMAND(suite, rule)                                                              \
    struct suite : ::testing::TestWithParam<FenceCommand> {                                        \
    };                                                                                             \
    INSTANTIATE_TEST_SUITE_P(Each, suite,                                                          \
                             ::testing::ValuesIn(fence_commands(&FenceCommand::rule)),             \
                             ::testing::PrintToStringParamName())

} // namespace harness
