#include "harness/system.hpp"

#include <windows.h>

#include <cstddef>
#include <cstring>
#include <filesystem>

namespace harness
{

std::wstring wide(const std::string &utf8)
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

template <typename Type> static Type *inside(HMODULE module, ULONG_PTR offset)
{
    return reinterpret_cast<Type *>(reinterpret_cast<char *>(module) + offset);
}

bool replace_import(const char *module, const char *name, void *replacement)
{
    HMODULE base = GetModuleHandleA(module);
    const auto *headers =
        inside<IMAGE_NT_HEADERS>(base, inside<IMAGE_DOS_HEADER>(base, 0)->e_lfanew);
    const DWORD table =
        headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IMPORT].VirtualAddress;
    bool found = false;
    for (auto *from = inside<IMAGE_IMPORT_DESCRIPTOR>(base, table); from->Name; from++) {
        auto *slot = inside<void *>(base, from->FirstThunk);
        for (auto *id = inside<ULONG_PTR>(base, from->OriginalFirstThunk); *id; id++, slot++) {
            DWORD protection = 0;
            if (IMAGE_SNAP_BY_ORDINAL(*id) ||
                std::strcmp(inside<char>(base, *id + offsetof(IMAGE_IMPORT_BY_NAME, Name)), name) !=
                    0 ||
                !VirtualProtect(slot, sizeof *slot, PAGE_READWRITE, &protection))
                continue;
            *slot = replacement;
            VirtualProtect(slot, sizeof *slot, protection, &protection);
            found = true;
        }
    }
    return found;
}

} // namespace harness
