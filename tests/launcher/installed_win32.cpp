#include "installed_win32.hpp"

#include <windows.h>

#include <filesystem>
#include <set>
#include <sstream>

using namespace harness;
namespace fs = std::filesystem;

static constexpr DWORD longest_run_ms = 120'000;
static SECURITY_ATTRIBUTES inherited = {sizeof inherited, nullptr, TRUE};

static Handle open_shared(const fs::path &path, DWORD access, DWORD disposition)
{
    return Handle(CreateFileW(path.c_str(), access,
                              FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, &inherited,
                              disposition, 0, nullptr));
}

static Handle open_screen()
{
    return open_shared("CONOUT$", GENERIC_READ | GENERIC_WRITE, OPEN_EXISTING);
}

Process::Process(const std::string &command_line, bool captured)
    : output_path_("output-" + unique_name())
{
    HANDLE reading = nullptr;
    HANDLE writing = nullptr;
    CreatePipe(&reading, &writing, nullptr, 0);
    SetHandleInformation(reading, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
    const Handle input(reading);
    input_ = Handle(writing);
    const Handle output =
        captured ? open_shared(output_path_, FILE_APPEND_DATA, CREATE_NEW) : open_screen();

    STARTUPINFOW startup{};
    startup.cb = sizeof startup;
    startup.dwFlags = STARTF_USESTDHANDLES;
    startup.hStdInput = input.get();
    startup.hStdOutput = startup.hStdError = output.get();
    std::wstring line = fs::u8path(command_line).wstring();
    PROCESS_INFORMATION started{};
    if (!CreateProcessW(nullptr, line.data(), nullptr, nullptr, TRUE, 0, nullptr, nullptr, &startup,
                        &started))
        throw std::runtime_error("cannot run " + command_line);
    process_ = Handle(started.hProcess);
    thread_ = Handle(started.hThread);
}

std::string Process::await_exit(uint32_t code)
{
    if (WaitForSingleObject(process_.get(), longest_run_ms) != WAIT_OBJECT_0)
        TerminateProcess(process_.get(), 99);
    DWORD actual = 0;
    GetExitCodeProcess(process_.get(), &actual);
    EXPECT_EQ(actual, code) << output();
    return output();
}

std::string Process::finish(uint32_t code)
{
    input_.close();
    return await_exit(code);
}

void await(const std::string &what, const std::function<bool()> &has_happened)
{
    const ULONGLONG deadline = GetTickCount64() + longest_run_ms;
    while (!has_happened()) {
        if (GetTickCount64() > deadline)
            throw std::runtime_error("waited in vain for " + what);
        Sleep(20);
    }
}

void Process::await_output(const std::string &part) const
{
    await(part, [&] { return output().find(part) != std::string::npos; });
}

static std::string native(const std::string &path)
{
    return fs::u8path(path).make_preferred().u8string();
}

/* With its drive, which build_path() lacks under Wine. */
static std::string subject_folder()
{
    std::wstring self(MAX_PATH, L'\0');
    self.resize(GetModuleFileNameW(nullptr, self.data(), MAX_PATH));
    return fs::path(self).replace_filename("launcher").u8string();
}

static void install(const std::string &file, const std::string &folder)
{
    fs::create_directories(fs::u8path(folder));
    fs::copy_file(fs::u8path(file), fs::u8path(folder) / fs::u8path(file).filename());
}

Launcher::Launcher()
    : bin(native(root / "déjà vu 日本/bin")), scratch(native(root / "temporary é 日本")),
      start_(fs::current_path().u8string()),
      path_("PATH", bin + ";" + subject_folder() + ";" + get_variable("PATH").value_or("")),
      temporary_("TMPDIR", scratch), colour_("NO_COLOR", std::nullopt),
      layer_path_("VK_ADD_LAYER_PATH", std::nullopt)
{
    install(build_path("launcher/fencewatch.exe"), bin);
    install(LAUNCHER_CMD, bin);
    const std::string manifests =
        (fs::u8path(bin) / DATA_FROM_BIN / "vulkan/explicit_layer.d").lexically_normal().u8string();
    for (const std::string layer : {"validation", "emulation"}) {
        const std::string name = "/VkLayer_fencewatch_" + layer;
        install(build_path("layer/" + layer).append(name).append(".dll"), bin);
        install(build_path("json/installed" + name + ".json"), manifests);
    }
    fs::create_directory(fs::u8path(scratch));
    fs::current_path(fs::u8path(root.path()));
}

Launcher::~Launcher()
{
    EXPECT_TRUE(fs::is_empty(fs::u8path(scratch)));
    fs::current_path(fs::u8path(start_));
}

static std::set<std::string> waiting_processes(const fs::path &log)
{
    std::set<std::string> ids;
    std::istringstream fields(read_file(log.u8string()));
    for (std::string field; std::getline(fields, field, '\x1f');) {
        if (field == "\x03\x02waiting" && std::getline(fields, field, '\x1f') &&
            std::getline(fields, field, '\x1f'))
            ids.insert(field);
    }
    return ids;
}

void Launcher::await_waits(size_t count) const
{
    await("a wait", [&] {
        const fs::directory_iterator run(fs::u8path(scratch));
        const auto log =
            run != fs::directory_iterator() ? fs::directory_iterator(run->path()) : run;
        return log != fs::directory_iterator() && waiting_processes(log->path()).size() >= count;
    });
}

static BOOL WINAPI outlast(DWORD /*event*/)
{
    return TRUE;
}

OwnConsole::OwnConsole()
{
    FreeConsole();
    if (!AllocConsole())
        throw std::runtime_error("cannot make a console");
    SetConsoleCtrlHandler(nullptr, FALSE); /* a process can inherit deafness to Ctrl-C */
    SetConsoleCtrlHandler(outlast, TRUE);
}

OwnConsole::~OwnConsole()
{
    FreeConsole();
    AttachConsole(ATTACH_PARENT_PROCESS);
}

void OwnConsole::press_ctrl_c()
{
    EXPECT_TRUE(GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0));
}

int OwnConsole::attributes_of(const std::wstring &text)
{
    const Handle screen = open_screen();
    constexpr DWORD size = 4000;
    std::wstring characters(size, L' ');
    std::vector<WORD> attributes(size);
    DWORD count = 0;
    ReadConsoleOutputCharacterW(screen.get(), characters.data(), size, {0, 0}, &count);
    ReadConsoleOutputAttribute(screen.get(), attributes.data(), size, {0, 0}, &count);
    const size_t place = characters.find(text);
    return place == std::wstring::npos ? -1 : attributes[place];
}
