/* A Windows program for the launcher to run. It does what each argument says, in turn:
 *
 *     load        create a device with the layers that the environment names
 *     misuse      create a fence with undefined flags
 *     wrapped     the same, by way of wrapper.dll
 *     hang        wait for the fence "frame 7", which was reset and not submitted
 *     client NAME start a compositor, and wait for it while it waits for us
 *     compositor NAME
 *     maker NAME  create a fence of that name, and start a waiter for it
 *     waiter NAME
 *     ready       print "ready"
 *     hold        wait for the end of the standard input
 *     stubborn    outlast Ctrl-C from here on
 *     unlog       remove the launcher's log
 *     get NAME    print that variable
 *     touch FILE  create it
 *     await FILE  wait until it exists
 *     exit CODE   end with that code, which may be in hex
 *     run LINE    run this program with those arguments, and wait for it
 *     start LINE  the same, without waiting
 *     echo ...    print each remaining argument in angle brackets
 *     line ...    print the whole command line */
#include "harness/batches.hpp"
#include "harness/semaphore_handles.hpp"
#include "harness/win32_objects.hpp"

#include <windows.h>

#include <filesystem>
#include <sstream>

using namespace harness;
namespace fs = std::filesystem;

static std::string utf8(const std::wstring &text)
{
    return fs::path(text).u8string();
}

static void print(const std::string &text)
{
    DWORD written = 0;
    WriteFile(GetStdHandle(STD_OUTPUT_HANDLE), text.data(), static_cast<DWORD>(text.size()),
              &written, nullptr);
}

static std::vector<std::string> list_in(const char *variable)
{
    std::vector<std::string> items;
    std::istringstream list(get_variable(variable).value_or(""));
    for (std::string item; std::getline(list, item, ';');)
        items.push_back(item);
    return items;
}

/* Under Wine no loader reads the variables, and the harness wants the manifests' folder. */
static void find_manifests()
{
    const fs::path first = fs::u8path(list_in("VK_ADD_LAYER_PATH").at(0));
    set_variable("FENCEWATCH_TEST_MANIFESTS", first.parent_path().u8string());
}

/* The first call chooses the driver. */
static Gpu &gpu(Options driver = Options().with_driver(scripted_driver()))
{
    static const std::vector<std::string> names = list_in("VK_INSTANCE_LAYERS");
    static Gpu *made;
    if (made)
        return *made;
    find_manifests();
    std::vector<const char *> layers(names.size());
    for (size_t i = 0; i < names.size(); i++)
        layers[i] = names[i].c_str();
    made = new Gpu(
        driver.with_layers(layers).with_device_extension(semaphore_extension).without_messenger());
    return *made;
}

static void misuse()
{
    gpu().create_fence({VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, nullptr, 0x100});
}

static void misuse_through_wrapper()
{
    const auto found =
        reinterpret_cast<void (*)()>(GetProcAddress(LoadLibraryA("wrapper.dll"), "call_through"));
    reinterpret_cast<void (*)(void (*)())>(found)(misuse);
}

/* What Windows does by default. Wine would end the process with 0. */
static BOOL WINAPI exit_as_interrupted(DWORD /*event*/)
{
    ExitProcess(STATUS_CONTROL_C_EXIT);
}

static void hang()
{
    SetConsoleCtrlHandler(exit_as_interrupted, TRUE);
    VkFence fence = gpu().signaled_fence();
    gpu().name(fence, "frame 7");
    gpu().reset(fence);
    gpu().wait(fence, UINT64_MAX);
}

static void hold()
{
    char byte = 0;
    DWORD count = 0;
    while (ReadFile(GetStdHandle(STD_INPUT_HANDLE), &byte, 1, &count, nullptr) && count > 0)
        continue;
}

static void await_file(const fs::path &path)
{
    while (!fs::exists(path))
        Sleep(20);
}

static BOOL WINAPI note_interruption(DWORD /*event*/)
{
    print("interrupted\n");
    return TRUE;
}

static void start_again(const std::wstring &arguments, DWORD wait_ms)
{
    std::wstring self(MAX_PATH, L'\0');
    self.resize(GetModuleFileNameW(nullptr, self.data(), MAX_PATH));
    std::wstring line = L"subject " + arguments;
    STARTUPINFOW startup{};
    GetStartupInfoW(&startup);
    PROCESS_INFORMATION child{};
    if (!CreateProcessW(self.c_str(), line.data(), nullptr, nullptr, TRUE, 0, nullptr, nullptr,
                        &startup, &child))
        ExitProcess(99);
    WaitForSingleObject(child.hProcess, wait_ms);
}

static VkSemaphore create_timeline(const std::wstring &name)
{
    const VkExportSemaphoreWin32HandleInfoKHR named = {
        VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR, nullptr, nullptr, GENERIC_ALL,
        name.c_str()};
    const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, &named,
                                            VK_SEMAPHORE_TYPE_TIMELINE, 0};
    const VkExportSemaphoreCreateInfo types = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                               &type, by_reference};
    const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &types, 0};
    VkSemaphore made = VK_NULL_HANDLE;
    require(gpu().vk.CreateSemaphore(gpu().device, &info, nullptr, &made), "vkCreateSemaphore");
    return made;
}

static VkSemaphore import_timeline(const std::wstring &name)
{
    ImportInfo info = import_info(gpu().timeline_semaphore(), nullptr);
    info.name = name.c_str();
    require(put_handle(gpu(), &info), "vkImportSemaphoreWin32HandleKHR");
    return info.semaphore;
}

static void deadlock(bool is_client, const std::wstring &name)
{
    SetConsoleCtrlHandler(exit_as_interrupted, TRUE);
    gpu(Options());
    const auto share = is_client ? create_timeline : import_timeline;
    VkSemaphore timelines[] = {share(name + L"-acquire"), share(name + L"-release")};
    if (is_client)
        start_again(L"compositor " + name, 0);
    VkFence fence = gpu().fence();
    enqueue(gpu(), {waits({{timelines[is_client], 1}}, {{timelines[!is_client], 1}})}, fence);
    gpu().wait(fence, UINT64_MAX);
}

static void share_fence(bool is_maker, const std::wstring &name)
{
    SetConsoleCtrlHandler(exit_as_interrupted, TRUE);
    gpu(Options());
    if (is_maker) {
        named_fence(gpu(), utf8(name));
        start_again(L"waiter " + name, 0);
        Sleep(INFINITE);
    }
    VkFence fence = gpu().fence();
    require(import_name(gpu(), fence, utf8(name)), "vkImportFenceWin32HandleKHR");
    gpu().wait(fence, UINT64_MAX);
}

/* False if there is no such action. */
static bool act(const std::wstring &verb)
{
    if (verb == L"load")
        gpu();
    else if (verb == L"misuse")
        misuse();
    else if (verb == L"wrapped")
        misuse_through_wrapper();
    else if (verb == L"hang")
        hang();
    else if (verb == L"ready")
        print("ready\n");
    else if (verb == L"hold")
        hold();
    else if (verb == L"stubborn")
        SetConsoleCtrlHandler(note_interruption, TRUE);
    else if (verb == L"unlog")
        DeleteFileW(_wgetenv(L"FENCEWATCH_LAUNCHER_LOG"));
    else
        return false;
    return true;
}

static void act_on(const std::wstring &verb, const std::wstring &value)
{
    if (verb == L"get")
        print(utf8(value) + "=" + get_variable(utf8(value)).value_or("unset") + "\n");
    else if (verb == L"touch")
        write_file(fs::absolute(value).u8string(), "");
    else if (verb == L"await")
        await_file(value);
    else if (verb == L"client" || verb == L"compositor")
        deadlock(verb == L"client", value);
    else if (verb == L"maker" || verb == L"waiter")
        share_fence(verb == L"maker", value);
    else if (verb == L"run" || verb == L"start")
        start_again(value, verb == L"run" ? INFINITE : 0);
    else
        ExitProcess(verb == L"exit" ? std::stoul(value, nullptr, 0) : 99);
}

int wmain(int /*count*/, wchar_t **words)
{
    while (*++words) {
        const std::wstring verb = *words;
        if (verb == L"line")
            print(utf8(GetCommandLineW()) + "\n");
        while (verb == L"echo" && *++words)
            print("<" + utf8(*words) + ">");
        if (verb == L"line" || verb == L"echo")
            break;
        if (!act(verb))
            act_on(verb, *++words);
    }
    return 0;
}
