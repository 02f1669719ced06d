#include "scenario.hpp"

namespace hangs
{
namespace
{

std::string words(const std::vector<Use> &uses)
{
    std::string text;
    for (const Use &use : uses)
        text += " " + semaphore_name(use.semaphore) + "=" + std::to_string(use.value);
    return text;
}

std::string words(const HostWait &wait)
{
    if (wait.is_idle())
        return "idle " + (wait.call == HostWait::Call::queue_idle ? queue_name(wait.queue) : "all");
    std::string text = wait.for_any ? "wait for any of" : "wait for all of";
    for (const unsigned fence : wait.fences)
        text += " " + fence_name(fence);
    return text + words(wait.values);
}

std::string words(const Step &step)
{
    if (step.action == Step::Action::signal)
        return "host signal" + words({step.use});
    if (step.action == Step::Action::wait)
        return words(step.wait);
    if (step.action == Step::Action::query)
        return "query " + semaphore_name(step.use.semaphore);
    if (step.action == Step::Action::progress)
        return "unseen progress of " + queue_name(step.queue);
    std::string text = step.races ? "meanwhile, " : "";
    text += (step.uses_submit2 ? "submit2 to " : "submit to ") + queue_name(step.queue);
    for (const Work &work : step.batches)
        text += " [" + words(work.waits) + " ->" + words(work.signals) + " ]";
    return step.fence ? text + " " + fence_name(*step.fence) : text;
}

} // namespace

std::string kind_name(Kind kind)
{
    static const char *const names[kind_count] = {"slow",      "unaffected", "rescuable",
                                                  "deadlock",  "circle",     "unsubmitted",
                                                  "no_signal", "idle_fence"};
    return names[static_cast<unsigned>(kind)];
}

std::string queue_name(unsigned queue)
{
    return "queue" + std::to_string(queue);
}

std::string semaphore_name(unsigned semaphore)
{
    return (is_timeline(semaphore) ? "timeline" : "binary") + std::to_string(semaphore);
}

std::string fence_name(unsigned fence)
{
    return "fence" + std::to_string(fence);
}

std::string listing(const Scenario &scenario)
{
    std::string text = kind_name(scenario.kind);
    if (scenario.planted)
        text += ", with a planted wait for" + words({*scenario.planted});
    for (const Step &step : scenario.steps)
        text += "\n  " + words(step);
    if (scenario.last_step_is_late)
        text += ", during the last wait";
    return text + "\n  " + words(scenario.last_wait) + "\n";
}

} // namespace hangs
