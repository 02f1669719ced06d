/* Runs a scenario through the validation layer, on a new device of the scripted driver. */
#pragma once

#include "harness/gpu.hpp"
#include "scenario.hpp"

namespace hangs
{

struct Outcome {
    std::vector<harness::Report> reports; /* of the last wait: an earlier one fails the test */
    bool timed_out = false;
    bool driver_can_end_it = false; /* once it has finished all the work that it can */
};

/* The last wait takes no time: it runs out at once or, if it is for idleness, fails at once. */
Outcome play(const Scenario &scenario, const std::shared_ptr<harness::Instance> &instance,
             const harness::Options &options);

} // namespace hangs
