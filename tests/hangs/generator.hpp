/* Random programs with one planted hang or none. */
#pragma once

#include "scenario.hpp"

namespace hangs
{

/* The same seed gives the same program on every platform. The kinds take turns. A program is legal,
 * except for a planted wait for a binary semaphore that has no signal. */
Scenario generate(uint64_t seed);

} // namespace hangs
