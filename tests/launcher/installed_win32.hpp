/* An installation of the build, in a folder with an awkward name, and runs of its launcher. */
#pragma once

#include "harness/expect.hpp"
#include "harness/system.hpp"

#include <functional>

/* A process whose input is a pipe, and whose output and errors go to one file. */
class Process
{
public:
    /* Without `captured`, the output goes to the test's console. */
    explicit Process(const std::string &command_line, bool captured = true);

    /* Ends its input, waits for it and checks its exit code. Returns the output. */
    std::string finish(uint32_t code);
    /* The same, but its children's input stays open. */
    std::string await_exit(uint32_t code);

    void await_output(const std::string &part) const;
    std::string output() const { return harness::read_file(output_path_); }
    harness::RawHandle main_thread() const { return thread_.get(); }

private:
    std::string output_path_;
    harness::Handle input_, process_, thread_;
};

/* Throws if that takes far too long. */
void await(const std::string &what, const std::function<bool()> &has_happened);

/* Each test has a working directory, and a temporary folder that must end up empty. The launcher
 * and subject.exe are on the PATH. */
class Launcher : public testing::Test
{
protected:
    Launcher();
    ~Launcher() override;

    static std::string exits(uint32_t code, const std::string &arguments)
    {
        return Process("fencewatch " + arguments).finish(code);
    }

    /* Until that many processes have told the launcher of a wait. */
    void await_waits(size_t count) const;

    harness::TemporaryFolder root;
    std::string bin, scratch;

private:
    std::string start_;
    harness::ScopedVariable path_, temporary_, colour_, layer_path_;
};

/* Gives the test, and the processes that it starts, a console that no one else uses. */
class OwnConsole
{
public:
    OwnConsole();
    ~OwnConsole();
    OwnConsole(const OwnConsole &) = delete;
    OwnConsole &operator=(const OwnConsole &) = delete;

    /* As if typed. The test itself outlasts it. */
    static void press_ctrl_c();

    /* The attributes with which `text` first stands on the screen, or -1. */
    static int attributes_of(const std::wstring &text);
};
