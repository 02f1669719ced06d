/* Numbers and durations of sizes that no short run produces. */
#include "numbers.h"

#include <gtest/gtest.h>

namespace
{

TEST(Numbers, AreWrittenAsTheLibraryWritesThem)
{
    const auto check = [](uint64_t number) {
        std::string text(24, ' ');
        write_number(text.data(), number);
        ASSERT_EQ(text.substr(0, text.find(' ')), std::to_string(number));
    };
    for (uint64_t number = 0; number < 10000; number++)
        check(number * 10001);
    for (uint64_t power = 1; power < 10'000'000'000'000'000; power *= 10) {
        check(power);
        check(power * 10 - 1);
    }
}

TEST(Durations, FitOneWordAndAreNeverRoundedUp)
{
    const auto written = [](uint64_t nanoseconds) {
        std::string text(8, ' ');
        const uint64_t kept = write_duration(text.data(), nanoseconds);
        return text + " " + std::to_string(kept);
    };
    EXPECT_EQ(written(7), "0.007    7");
    EXPECT_EQ(written(9'999'999), "9999.999 9999999");
    EXPECT_EQ(written(10'000'999), "10000    10000000");
    EXPECT_EQ(written(99'999'999'999), "99999999 99999999000");
    EXPECT_EQ(written(123'456'789'012), "123456e3 123456000000");
    EXPECT_EQ(written(86'400'000'000'001), "864000e5 86400000000000");
}

} // namespace
