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
    const char *module = "VkLayer_fencewatch_validation.dll";
    replace_import(module, "QueryPerformanceCounter", reinterpret_cast<void *>(stepped_counter));
    replace_import(module, "GetTickCount64", reinterpret_cast<void *>(stepped_tick_count));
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
