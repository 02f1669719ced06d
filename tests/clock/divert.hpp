/* How the product comes to read the stepped clock. */
#pragma once

#include <atomic>
#include <cstdint>

namespace harness
{

/* Names the clock's file. A process that starts with it set is diverted from the start. */
inline constexpr const char *clock_variable = "FENCEWATCH_TEST_CLOCK";

/* Every process maps it. launcher/stepped_clock.py knows this layout too. */
struct ClockFile {
    std::atomic<uint64_t> readings;
    std::atomic<uint64_t> skipped_microseconds;

    /* Relaxed, so that it hides no race from ThreadSanitizer. */
    uint64_t read_microseconds()
    {
        constexpr uint64_t start = 1'000'000'000;
        return start + readings.fetch_add(1, std::memory_order_relaxed) +
               skipped_microseconds.load(std::memory_order_relaxed);
    }
};

/* NULL while the product has the real clock. */
inline std::atomic<ClockFile *> diverted_clock;

/* Does nothing unless the variable is set. Aborts if its file cannot be used. */
void divert_clock() noexcept;
/* No other thread may be in the product. */
void restore_clock();

} // namespace harness
