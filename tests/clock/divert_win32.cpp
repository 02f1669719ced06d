/* Keeps the validation layer loaded, with the clocks in its import table replaced. */
#include "clock/divert.hpp"
#include "harness/system.hpp"

#include <windows.h>

#include <cstdio>
#include <filesystem>
#include <stdexcept>

namespace harness
{
namespace
{

BOOL WINAPI stepped_counter(LARGE_INTEGER *ticks)
{
    ClockFile *clock = diverted_clock;
    if (!clock)
        return QueryPerformanceCounter(ticks);
    LARGE_INTEGER rate;
    QueryPerformanceFrequency(&rate);
    ticks->QuadPart = static_cast<LONGLONG>(clock->read_microseconds()) * rate.QuadPart / 1'000'000;
    return TRUE;
}

ULONGLONG WINAPI stepped_tick_count()
{
    ClockFile *clock = diverted_clock;
    return clock ? clock->read_microseconds() / 1000 : GetTickCount64();
}

template <typename Type> Type *inside(HMODULE module, ULONGLONG offset)
{
    return reinterpret_cast<Type *>(reinterpret_cast<char *>(module) + offset);
}

void replace_import(HMODULE module, const std::string &name, ULONG_PTR function)
{
    const auto *headers =
        inside<IMAGE_NT_HEADERS>(module, inside<IMAGE_DOS_HEADER>(module, 0)->e_lfanew);
    const DWORD table =
        headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IMPORT].VirtualAddress;
    for (auto *from = inside<IMAGE_IMPORT_DESCRIPTOR>(module, table); from->Name; from++) {
        auto *slot = inside<ULONG_PTR>(module, from->FirstThunk);
        for (auto *id = inside<ULONG_PTR>(module, from->OriginalFirstThunk); *id; id++, slot++) {
            if (IMAGE_SNAP_BY_ORDINAL(*id) ||
                name != inside<char>(module, *id + offsetof(IMAGE_IMPORT_BY_NAME, Name)))
                continue;
            DWORD protection = 0;
            VirtualProtect(slot, sizeof *slot, PAGE_READWRITE, &protection);
            *slot = function;
            VirtualProtect(slot, sizeof *slot, protection, &protection);
        }
    }
}

ClockFile *map_clock_file(const std::string &path)
{
    const Handle file(CreateFileW(std::filesystem::u8path(path).c_str(),
                                  GENERIC_READ | GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_WRITE,
                                  nullptr, OPEN_EXISTING, 0, nullptr));
    const Handle mapping(CreateFileMappingW(file.get(), nullptr, PAGE_READWRITE, 0, 0, nullptr));
    void *view = MapViewOfFile(mapping.get(), FILE_MAP_WRITE, 0, 0, 0);
    if (!view)
        throw std::runtime_error("cannot map " + path);
    return static_cast<ClockFile *>(view);
}

/* A child never unloads it. */
const Library *diverted_layer;

} // namespace

void divert_clock() noexcept
try {
    const std::optional<std::string> path = get_variable(clock_variable);
    if (!path)
        return;
    diverted_clock = map_clock_file(*path);
    diverted_layer =
        new Library(library_of(manifest_folder() + "/VkLayer_fencewatch_validation.json"));
    HMODULE module = GetModuleHandleA("VkLayer_fencewatch_validation.dll");
    replace_import(module, "QueryPerformanceCounter", reinterpret_cast<ULONG_PTR>(stepped_counter));
    replace_import(module, "GetTickCount64", reinterpret_cast<ULONG_PTR>(stepped_tick_count));
} catch (const std::exception &error) {
    (void)std::fputs(error.what(), stderr);
    std::abort();
}

void restore_clock()
{
    delete std::exchange(diverted_layer, nullptr);
    UnmapViewOfFile(diverted_clock.exchange(nullptr));
}

[[maybe_unused]] static const bool diverted_at_start = (divert_clock(), true);

} // namespace harness
