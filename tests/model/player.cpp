#include "player.h"

#include "scripted_driver.h"
#include "stage.h"
#include "vuids.h"

namespace model
{
namespace
{

void set_up_driver(const World &world)
{
    scripted::Driver &driver = scripted::driver();
    driver.reset();
    driver.options = world.mesa ? scripted::Options::mesa() : scripted::Options();
    driver.options.automatic = world.automatic;
    driver.options.anonymous_fds |= world.anonymous_fds;
    driver.options.export_resets_restored_payload = world.export_resets_restored_payload;
    driver.options.export_signaled_as_minus_one = world.export_signaled_as_minus_one;
    driver.options.reuse_handles = world.reuse_handles;
    scripted::Uuids uuids = driver.uuids(0);
    uuids.device.back() ^= world.device_uuids_differ;
    uuids.driver.back() ^= world.driver_uuids_differ;
    driver.set_uuids(1, uuids);

    for (uint32_t index = 0; index < scripted::physical_device_count; index++) {
        const World::Physical &physical = world.physical[index];
        for (unsigned i = 0; i < 2; i++) {
            scripted::Capability capability;
            if (!(physical.importable & handle_types[i]))
                capability.features = VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT;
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

uint64_t live_objects()
{
    return scripted::driver().live_fences() + scripted::driver().live_semaphores();
}

std::string harm_to_driver()
{
    scripted::Driver &driver = scripted::driver();
    if (driver.hangs() || driver.crashes())
        return driver.hangs() ? "the driver hung" : "the driver crashed";
    if (driver.invalid_calls())
        return std::string("the driver got an invalid call: ") + driver.last_invalid_call();
    return "";
}

Outcome play_step(Stage &stage, const Expectation &expectation)
{
    const Step &step = expectation.step;
    harness::Capture capture(is_always_skipped(step.action, expectation.violation.rule)
                                 ? harness::Verdict::make_call
                                 : harness::Verdict::skip_call);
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
    const bool refused = step.planted && result == driver.options.refusal;
    if (result != expectation.result && !refused)
        outcome.fault = "expected result " + std::to_string(expectation.result) + ", got " +
                        std::to_string(result);
    else
        outcome.fault = harm_to_driver();
    return outcome;
}

} // namespace

Outcome play(const World &world, const Script &script)
{
    set_up_driver(world);
    const uint64_t objects_before = live_objects();
    const harness::MayFail may_fail;
    harness::Capture capture(harness::Verdict::skip_call);
    uint64_t calls = 0;
    {
        Stage stage(world);
        for (const Expectation &expectation : script) {
            Outcome outcome = play_step(stage, expectation);
            calls += expectation.step.action < Action::Duplicate;
            if (!outcome.fault.empty())
                return {name_of(expectation.step.action) + (": " + outcome.fault), outcome.message,
                        calls};
        }
    }

    Outcome outcome = compare(capture.take(), "");
    if (outcome.fault.empty())
        outcome.fault = harm_to_driver();
    if (outcome.fault.empty() && live_objects() != objects_before)
        outcome.fault = "fences or semaphores were left in the driver";
    return {outcome.fault.empty() ? "" : "at the end: " + outcome.fault, outcome.message, calls};
}

} // namespace model
