#include "harness/child.hpp"

#include <gtest/gtest.h>

#include <map>

namespace harness
{
namespace
{

std::map<std::string, ChildFunction> &child_functions()
{
    static std::map<std::string, ChildFunction> functions;
    return functions;
}

class ChildTest : public testing::Test
{
public:
    ChildTest(ChildFunction function, const std::vector<uint64_t> &handles)
        : function_(function), parent_(handles)
    {
    }

private:
    void TestBody() override { function_(parent_); }

    ChildFunction function_;
    Parent parent_;
};

/* The usual printer would make the child's run look like tests of the parent's. */
class FailurePrinter : public testing::EmptyTestEventListener
{
    void OnTestPartResult(const testing::TestPartResult &result) override
    {
        if (result.failed())
            std::cout << "In a child process: " << result << std::endl;
    }
};

} // namespace

bool register_child(const char *name, ChildFunction function) noexcept
{
    if (!child_functions().emplace(name, function).second) {
        std::cerr << "Two child processes are named " << name << "\n";
        std::abort();
    }
    return true;
}

int run_child(const std::string &name, const std::vector<uint64_t> &handles)
{
    testing::RegisterTest("ChildProcess", "Main", nullptr, nullptr, __FILE__, __LINE__,
                          [&] { return new ChildTest(child_functions().at(name), handles); });
    GTEST_FLAG_SET(filter, "ChildProcess.Main");
    testing::TestEventListeners &listeners = testing::UnitTest::GetInstance()->listeners();
    delete listeners.Release(listeners.default_result_printer());
    listeners.Append(new FailurePrinter);
    return RUN_ALL_TESTS();
}

void Peer::send(uint64_t number)
{
    write(&number, sizeof number);
}

uint64_t Peer::receive()
{
    uint64_t number = 0;
    read(&number, sizeof number);
    return number;
}

void Peer::send_text(const std::string &text)
{
    send(text.size());
    write(text.data(), text.size());
}

std::string Peer::receive_text()
{
    std::string text(static_cast<size_t>(receive()), '\0');
    read(text.data(), text.size());
    return text;
}

void Child::join()
{
    if (!running_)
        return;
    const int exit_code = wait();
    EXPECT_EQ(exit_code, 0) << "The child process failed";
}

} // namespace harness
