#include "player.h"

#include "scripted_driver.h"
#include "stage.h"

namespace model
{
namespace
{

void set_up_driver(const World &world)
{
    scripted::Driver &driver = scripted::driver();
    driver.reset();
    driver.options = {world.automatic, world.anonymous_fds, world.export_resets_restored_payload,
                      world.export_signaled_as_minus_one, world.reuse_handles};
    scripted::Uuids uuids = driver.uuids(0);
    uuids.device.back() ^= world.device_uuids_differ;
    uuids.driver.back() ^= world.driver_uuids_differ;
    driver.set_uuids(1, uuids);

    for (uint32_t index = 0; index < scripted::physical_device_count; index++) {
        const World::Physical &physical = world.physical[index];
        for (unsigned i = 0; i < 2; i++) {
            scripted::Capability capability;
            capability.compatible = physical.types_compatible ? both_types : handle_types[i];
            capability.export_from_imported = physical.export_from_imported[i];
            driver.set_capability(index, static_cast<scripted::HandleType>(handle_types[i]),
                                  capability);
        }
    }
}

/* Empty if the reports are just the one wanted, or none if none is wanted. */
Outcome compare(const std::vector<harness::Report> &reports, std::string_view wanted)
{
    Outcome outcome;
    std::string ids;
    for (const harness::Report &report : reports) {
        ids += (ids.empty() ? "" : " and ") + report.id;
        outcome.message += report.message + "\n";
    }
    if (ids != wanted) {
        outcome.fault = "expected " + std::string(wanted.empty() ? "silence" : wanted) + ", got " +
                        (ids.empty() ? "silence" : ids);
    }
    return outcome;
}

Outcome play_step(Stage &stage, const Expectation &expectation, harness::Capture &capture)
{
    const Step &step = expectation.step;
    scripted::Driver &driver = scripted::driver();
    if (step.scripted != VK_SUCCESS)
        driver.fail(name_of(step.action), step.scripted);
    const VkResult result = stage.perform(expectation);
    if (step.scripted != VK_SUCCESS)
        driver.cancel_failures();

    Outcome outcome = compare(capture.take(), expectation.violation.rule);
    if (!outcome.fault.empty())
        return outcome;
    /* What only the driver can judge is reported after it has refused the call. */
    const bool refused = step.planted && result == VK_ERROR_INVALID_EXTERNAL_HANDLE;
    if (result != expectation.result && !refused)
        outcome.fault = "expected result " + std::to_string(expectation.result) + ", got " +
                        std::to_string(result);
    else if (driver.invalid_calls() != 0)
        outcome.fault = "the driver got an invalid call";
    return outcome;
}

} // namespace

Outcome play(const World &world, const Script &script)
{
    set_up_driver(world);
    const uint64_t fences_before = scripted::driver().live_fences();
    const harness::MayFail may_fail;
    harness::Capture capture(harness::Verdict::skip_call);
    uint64_t calls = 0;
    {
        Stage stage;
        for (const Expectation &expectation : script) {
            Outcome outcome = play_step(stage, expectation, capture);
            calls += expectation.step.action < Action::Duplicate;
            if (!outcome.fault.empty())
                return {name_of(expectation.step.action) + (": " + outcome.fault), outcome.message,
                        calls};
        }
    }

    Outcome outcome = compare(capture.take(), "");
    if (outcome.fault.empty() && scripted::driver().invalid_calls() != 0)
        outcome.fault = "the driver got an invalid call";
    if (outcome.fault.empty() && scripted::driver().live_fences() != fences_before)
        outcome.fault = "fences were left in the driver";
    return {outcome.fault.empty() ? "" : "at the end: " + outcome.fault, outcome.message, calls};
}

} // namespace model
