/* Expectations, on top of EXPECT_VUID and its kin from <fencewatch/gtest.hpp>. */
#pragma once

#include <fencewatch/gtest.hpp>

#define EXPECT_CONTAINS(text, part) EXPECT_PRED_FORMAT2(::testing::IsSubstring, part, text)
#define EXPECT_LACKS(text, part) EXPECT_PRED_FORMAT2(::testing::IsNotSubstring, part, text)

/* For a Gpu helper that is meant to fail: EXPECT_RESULT(VK_ERROR_DEVICE_LOST, gpu.wait(fence)). */
#define EXPECT_RESULT(result, ...) EXPECT_EQ((::harness::MayFail(), __VA_ARGS__), result)

namespace harness
{

using fencewatch::Capture;
using fencewatch::Report;
using fencewatch::Verdict;

/* While one lives, Gpu helpers on this thread return errors without failing the test. */
class MayFail
{
public:
    MayFail();
    ~MayFail();
    MayFail(const MayFail &) = delete;
    MayFail &operator=(const MayFail &) = delete;

    static bool active();
};

/* Picks by platform: EXPECT_VUID(fd_or_win32("VUID-...-01453", "VUID-...-01448"), ...). */
template <typename T> constexpr T fd_or_win32([[maybe_unused]] T fd, [[maybe_unused]] T win32)
{
#ifdef _WIN32
    return win32;
#else
    return fd;
#endif
}

/* Notes in the folder FENCEWATCH_TEST_RULE_LOG, if that is set, that a test triggered this rule.
 * EXPECT_VUID does it by itself: this is for tests that see a report by other means. */
void note_triggered_rule(const std::string &id);

} // namespace harness
