#include "harness/expect.hpp"

#include "harness/system.hpp"

#include <filesystem>
#include <fstream>

namespace harness
{

static thread_local int may_fail_depth;

MayFail::MayFail()
{
    may_fail_depth++;
}

MayFail::~MayFail()
{
    may_fail_depth--;
}

bool MayFail::active()
{
    return may_fail_depth > 0;
}

void note_triggered_rule(const std::string &id)
{
    static const std::optional<std::string> folder = get_variable("FENCEWATCH_TEST_RULE_LOG");
    if (!folder)
        return;
    static std::mutex mutex;
    const std::lock_guard<std::mutex> lock(mutex);
    static std::ofstream log(std::filesystem::u8path(*folder + "/" + unique_name() + ".txt"),
                             std::ios::binary);
    log << id << '\n' << std::flush;
    EXPECT_TRUE(log.good()) << "Cannot write to FENCEWATCH_TEST_RULE_LOG, " << *folder;
}

} // namespace harness
