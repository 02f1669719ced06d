/* Generated programs on real drivers, once under the current Khronos layer and once under ours. The
 * two must give the same errors for each call, but for the false alarms in false_alarms.h.
 *
 * FENCEWATCH_DIFFERENTIAL_PROGRAMS is how many programs each test runs. */
#include "runner.h"

#include "harness/semaphore_handles.hpp"

using namespace differential;
using harness::Options;

namespace
{

/* Not its usual name, which the older layer of the system has. */
constexpr const char *current_khronos = "VK_LAYER_KHRONOS_current";

struct Driver {
    const char *name;
    std::string manifest;
    bool has_present_fences;
};

void PrintTo(const Driver &driver, std::ostream *out)
{
    *out << driver.name;
}

Options options_for(const Driver &driver, const char *layer, bool sync_fds)
{
    static const VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT present_fences = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT, nullptr, VK_TRUE};
    Options options;
    options.with_layers({layer}).with_driver(driver.manifest).with_swapchain().without_messenger();
    if (sync_fds)
        options.with_device_extension(harness::semaphore_extension)
            .layers.push_back(harness::emulation);
    if (driver.has_present_fences) {
        options.device_next = &present_fences;
        options.with_instance_extension(VK_KHR_GET_SURFACE_CAPABILITIES_2_EXTENSION_NAME)
            .with_instance_extension(VK_EXT_SURFACE_MAINTENANCE_1_EXTENSION_NAME)
            .with_device_extension(VK_EXT_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME);
    }
    return options;
}

std::string text_of(const std::set<std::string> &ids)
{
    std::string text;
    for (const std::string &id : ids)
        text += (text.empty() ? "" : " and ") + id;
    return text.empty() ? "silence" : text;
}

struct Comparison {
    std::string difference; /* the first one, or empty */
    std::string calls;      /* up to there */
    unsigned call_count = 0, agreed_errors = 0;
    std::map<std::string, unsigned> false_alarms;
};

/* The Khronos layer skips a call that it raises a false alarm for, so ours is not given it. */
Comparison compare(const Program &program, Stack &khronos, Stack &fencewatch)
{
    Comparison result;
    Runner theirs(khronos), ours(fencewatch);
    for (const Call &call : program) {
        if (!theirs.can_make(call))
            continue;
        const std::set<std::string> expected = theirs.make(call);
        if (call.command == Command::QueueIdle || call.command == Command::DeviceIdle)
            theirs.let_khronos_catch_up();
        if (const char *reason =
                expected.size() == 1 ? theirs.false_alarm(call, *expected.begin()) : nullptr) {
            result.false_alarms[reason]++;
            continue;
        }
        const std::set<std::string> got = ours.make(call);
        result.calls += "  " + describe(call) + (expected.empty() ? "\n" : " (an error)\n");
        result.call_count++;
        if (got != expected) {
            if (got.size() == 1 && says_in_use(*got.begin()) && ours.khronos_may_overlook(call))
                break;
            result.difference = "Khronos: " + text_of(expected) + "; Fencewatch: " + text_of(got);
            break;
        }
        result.agreed_errors += !got.empty();
        if (theirs.last_image() != ours.last_image())
            break;
    }
    return result;
}

/* The calls of a shorter program with the same difference. */
std::string shrink(Program program, Comparison found, Stack &khronos, Stack &fencewatch)
{
    for (size_t i = program.size(); i-- > 0;) {
        Program shorter = program;
        shorter.erase(shorter.begin() + static_cast<ptrdiff_t>(i));
        const Comparison again = compare(shorter, khronos, fencewatch);
        if (again.difference == found.difference) {
            program = shorter;
            found = again;
        }
    }
    return found.calls;
}

class Differential : public testing::TestWithParam<Driver>
{
protected:
    Differential()
    {
        harness::write_file(folder / "khronos.json",
                            R"({"file_format_version": "1.2.0", "layer": {"name": ")" +
                                std::string(current_khronos) + R"(", "type": "GLOBAL",
            "library_path": "/usr/lib/chromium/libVkLayer_khronos_validation.so",
            "api_version": "1.3.0", "implementation_version": "1", "description": ""}})");
    }

    static void run(const std::function<Program(uint64_t seed)> &generate, bool sync_fds)
    {
        const Driver &driver = GetParam();
        Stack khronos(options_for(driver, current_khronos, sync_fds), driver.has_present_fences,
                      sync_fds);
        Stack fencewatch(options_for(driver, harness::validation, sync_fds),
                         driver.has_present_fences, sync_fds);
        const uint64_t programs = harness::number_from("FENCEWATCH_DIFFERENTIAL_PROGRAMS", 40);
        Comparison total;
        std::set<std::string> differences;
        for (uint64_t seed = 0; seed < programs; seed++) {
            const Comparison found = compare(generate(seed), khronos, fencewatch);
            total.call_count += found.call_count;
            total.agreed_errors += found.agreed_errors;
            for (const auto &[reason, count] : found.false_alarms)
                total.false_alarms[reason] += count;
            if (!found.difference.empty() && differences.insert(found.difference).second)
                ADD_FAILURE() << "Seed " << seed << ". " << found.difference << "\n"
                              << shrink(generate(seed), found, khronos, fencewatch);
        }
        /* This fails if the Khronos layer stops at its limit on duplicates, or never ran. */
        EXPECT_GT(total.agreed_errors, programs);
        std::cout << total.call_count << " calls, " << total.agreed_errors << " errors of both\n";
        for (const auto &[reason, count] : total.false_alarms)
            std::cout << count << " false alarms: " << reason << "\n";
    }

private:
    harness::TemporaryFolder folder;
    harness::ScopedVariable path{"VK_ADD_LAYER_PATH",
                                 folder.path() + ":" + harness::manifest_folder()};
    harness::ScopedVariable limit{"VK_KHRONOS_VALIDATION_ENABLE_MESSAGE_LIMIT", "false"};
};

} // namespace

TEST_P(Differential, FrameLoops)
{
    run(frame_loop, false);
}

TEST_P(Differential, RandomCalls)
{
    run([](uint64_t seed) { return random_calls(seed, false); }, false);
}

TEST_P(Differential, RandomCallsWithEmulatedSyncFds)
{
    run([](uint64_t seed) { return random_calls(seed, true); }, true);
}

INSTANTIATE_TEST_SUITE_P(Drivers, Differential,
                         testing::Values(Driver{"lavapipe", harness::lavapipe(), false},
                                         Driver{"SwiftShader", harness::swiftshader(), true}),
                         testing::PrintToStringParamName());
