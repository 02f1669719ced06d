#include "harness/child.hpp"

#include <windows.h>

#include <stdexcept>

namespace harness
{
namespace
{

constexpr DWORD pipe_capacity = 1 << 16;
constexpr UINT killed = 137;

void require_peer(bool transferred)
{
    if (!transferred)
        throw std::runtime_error("the other process has gone");
}

Handle from_number(uint64_t number)
{
    return Handle(LongToHandle(static_cast<LONG>(number)));
}

uint64_t to_number(HANDLE handle)
{
    return HandleToULong(handle);
}

void open_pipe(Handle &read_end, Handle &write_end)
{
    HANDLE ends[2];
    if (!CreatePipe(&ends[0], &ends[1], nullptr, pipe_capacity))
        throw std::runtime_error("cannot create a pipe");
    read_end = Handle(ends[0]);
    write_end = Handle(ends[1]);
}

PROCESS_INFORMATION spawn_self(const std::string &name, const std::vector<HANDLE> &handles)
{
    std::string line = std::string("test ") + child_flag + " " + name;
    for (HANDLE handle : handles) {
        SetHandleInformation(handle, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
        line += " " + std::to_string(to_number(handle));
    }
    std::wstring wide_line(line.begin(), line.end());
    std::wstring program(UNICODE_STRING_MAX_CHARS, L'\0');
    GetModuleFileNameW(nullptr, program.data(), static_cast<DWORD>(program.size()));

    STARTUPINFOW startup{};
    startup.cb = sizeof startup;
    PROCESS_INFORMATION process{};
    if (!CreateProcessW(program.c_str(), wide_line.data(), nullptr, nullptr, TRUE, 0, nullptr,
                        nullptr, &startup, &process))
        throw std::runtime_error("cannot start a process: error " + std::to_string(GetLastError()));
    CloseHandle(process.hThread);
    for (HANDLE handle : handles)
        SetHandleInformation(handle, HANDLE_FLAG_INHERIT, 0);
    return process;
}

} // namespace

void Peer::write(const void *bytes, size_t size)
{
    DWORD written = 0;
    if (size > 0)
        require_peer(WriteFile(output_.get(), bytes, static_cast<DWORD>(size), &written, nullptr));
}

void Peer::read(void *bytes, size_t size)
{
    DWORD count = 0;
    for (size_t done = 0; done < size; done += count)
        require_peer(ReadFile(input_.get(), static_cast<char *>(bytes) + done,
                              static_cast<DWORD>(size - done), &count, nullptr));
}

void Peer::send_handle(const Handle &handle)
{
    HANDLE theirs = nullptr;
    require_peer(DuplicateHandle(GetCurrentProcess(), handle.get(), process_.get(), &theirs, 0,
                                 FALSE, DUPLICATE_SAME_ACCESS));
    send(to_number(theirs));
}

Handle Peer::receive_handle()
{
    return from_number(receive());
}

Parent::Parent(const std::vector<uint64_t> &handles)
{
    input_ = from_number(handles.at(0)).duplicate();
    output_ = from_number(handles.at(1)).duplicate();
    process_ = from_number(handles.at(2)).duplicate();
    for (size_t i = 3; i < handles.size(); i++)
        inherited.push_back(from_number(handles[i]));
}

Child::Child(const std::string &name, const std::vector<RawHandle> &inherited)
{
    Handle far_input;
    Handle far_output;
    open_pipe(far_input, output_);
    open_pipe(input_, far_output);
    const Handle self(OpenProcess(PROCESS_DUP_HANDLE, FALSE, GetCurrentProcessId()));

    std::vector<HANDLE> handles = {far_input.get(), far_output.get(), self.get()};
    handles.insert(handles.end(), inherited.begin(), inherited.end());
    const PROCESS_INFORMATION process = spawn_self(name, handles);
    process_ = Handle(process.hProcess);
    id_ = process.dwProcessId;
}

int Child::wait()
{
    output_.close();
    running_ = false;
    DWORD exit_code = 0;
    WaitForSingleObject(process_.get(), INFINITE);
    return GetExitCodeProcess(process_.get(), &exit_code) ? static_cast<int>(exit_code) : -1;
}

void Child::kill()
{
    if (!running_)
        return;
    TerminateProcess(process_.get(), killed);
    wait();
}

} // namespace harness
