/* A clock for the product that no stall can move.
 *
 * It advances by a microsecond each time that it is read, and is the same in every process. So
 * events keep their order, while a limit of the product's, such as its two seconds for a lock,
 * takes minutes to run out. The driver, the emulation layer and the test keep the real clock. */
#pragma once

#include "harness/system.hpp"

namespace harness
{

/* The validation layer's clock until the end of the scope, in this process and in new children.
 * Declare it before them and before any Gpu. It fails the test if nothing has read it. */
class SteppedClock
{
public:
    SteppedClock();
    ~SteppedClock();
    SteppedClock(const SteppedClock &) = delete;
    SteppedClock &operator=(const SteppedClock &) = delete;

    /* How often the product has read it. */
    static uint64_t readings();

private:
    TemporaryFolder folder_;
    ScopedVariable variable_;
};

} // namespace harness
