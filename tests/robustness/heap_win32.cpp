/* Counts the C library's heap as it is used. Walking it will not do, since a low-fragmentation heap
 * shows whole groups of blocks as used, free or not. */
#include "heap.hpp"

#include "harness/system.hpp"

#include <atomic>

#include <windows.h>

namespace robustness
{
namespace
{

std::atomic<int64_t> used{0};

int64_t size_of(HANDLE heap, void *block)
{
    return block ? static_cast<int64_t>(HeapSize(heap, 0, block)) : 0;
}

void *WINAPI counted_allocate(HANDLE heap, DWORD flags, SIZE_T size)
{
    void *block = HeapAlloc(heap, flags, size);
    used += size_of(heap, block);
    return block;
}

void *WINAPI counted_reallocate(HANDLE heap, DWORD flags, void *old, SIZE_T size)
{
    const int64_t old_size = size_of(heap, old);
    void *block = HeapReAlloc(heap, flags, old, size);
    used += block ? size_of(heap, block) - old_size : 0;
    return block;
}

BOOL WINAPI counted_free(HANDLE heap, DWORD flags, void *block)
{
    used -= size_of(heap, block);
    return HeapFree(heap, flags, block);
}

} // namespace

int64_t heap_bytes()
{
    [[maybe_unused]] static const bool counting = [] {
        harness::replace_import("msvcrt.dll", "HeapAlloc",
                                reinterpret_cast<void *>(counted_allocate));
        harness::replace_import("msvcrt.dll", "HeapReAlloc",
                                reinterpret_cast<void *>(counted_reallocate));
        harness::replace_import("msvcrt.dll", "HeapFree", reinterpret_cast<void *>(counted_free));
        return true;
    }();
    return used;
}

} // namespace robustness
