#include "clock/stepped_clock.hpp"

#include "clock/divert.hpp"

#include <gtest/gtest.h>

namespace harness
{

SteppedClock::SteppedClock() : variable_(clock_variable, folder_ / "clock")
{
    write_file(folder_ / "clock", std::string(sizeof(ClockFile), '\0'));
    divert_clock();
}

SteppedClock::~SteppedClock()
{
    EXPECT_GT(readings(), 0U) << "The product did not use the stepped clock";
    restore_clock();
}

uint64_t SteppedClock::readings()
{
    return diverted_clock.load()->readings;
}

} // namespace harness
