#include "harness/system.hpp"

#include <windows.h>

#include <filesystem>

namespace harness
{

static std::wstring wide(const std::string &utf8)
{
    return std::filesystem::u8path(utf8).wstring();
}

Handle Handle::duplicate() const
{
    HANDLE self = GetCurrentProcess();
    HANDLE copy = nullptr;
    if (!DuplicateHandle(self, raw_, self, &copy, 0, FALSE, DUPLICATE_SAME_ACCESS))
        throw std::runtime_error("cannot duplicate a handle");
    return Handle(copy);
}

void Handle::close()
{
    if (raw_ != no_handle)
        CloseHandle(release());
}

Handle open_null_device()
{
    return Handle(CreateFileW(L"NUL", GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_WRITE, nullptr,
                              OPEN_EXISTING, 0, nullptr));
}

std::optional<std::string> get_variable(const std::string &name)
{
    std::wstring value(GetEnvironmentVariableW(wide(name).c_str(), nullptr, 0), L'\0');
    if (value.empty())
        return std::nullopt;
    value.resize(GetEnvironmentVariableW(wide(name).c_str(), value.data(),
                                         static_cast<DWORD>(value.size())));
    return std::filesystem::path(value).u8string();
}

void set_variable(const std::string &name, const std::optional<std::string> &value)
{
    /* The C library keeps a copy of the environment, in which no value can be empty. */
    _wputenv_s(wide(name).c_str(), wide(value.value_or("")).c_str());
    SetEnvironmentVariableW(wide(name).c_str(), value ? wide(*value).c_str() : nullptr);
}

uint32_t process_id()
{
    return GetCurrentProcessId();
}

Library::Library(const std::string &path) : module_(LoadLibraryW(wide(path).c_str()))
{
    if (!module_)
        throw std::runtime_error("cannot load " + path + ": error " +
                                 std::to_string(GetLastError()));
}

Library::~Library()
{
    FreeLibrary(static_cast<HMODULE>(module_));
}

Library::Symbol Library::symbol(const char *name) const
{
    return reinterpret_cast<Symbol>(GetProcAddress(static_cast<HMODULE>(module_), name));
}

bool under_wine()
{
    return GetProcAddress(GetModuleHandleW(L"ntdll.dll"), "wine_get_version") != nullptr;
}

} // namespace harness
