/* Counts the C library's heap as it is used. Walking it will not do, since a low-fragmentation heap
 * shows whole groups of blocks as used, free or not. */
#include "heap.hpp"

#include <atomic>
#include <cstddef>
#include <cstring>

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

/* Has the C library call `replacement` for the function that it imports as `name`. */
template <typename Function> void redirect(const char *name, Function *replacement)
{
    char *base = reinterpret_cast<char *>(GetModuleHandleA("msvcrt.dll"));
    const auto *headers = reinterpret_cast<IMAGE_NT_HEADERS *>(
        base + reinterpret_cast<IMAGE_DOS_HEADER *>(base)->e_lfanew);
    const DWORD imports =
        headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IMPORT].VirtualAddress;
    for (auto *library = reinterpret_cast<IMAGE_IMPORT_DESCRIPTOR *>(base + imports); library->Name;
         library++) {
        const auto *entry = reinterpret_cast<ULONG_PTR *>(base + library->OriginalFirstThunk);
        for (auto **slot = reinterpret_cast<Function **>(base + library->FirstThunk); *entry;
             entry++, slot++) {
            DWORD protection = 0;
            if (IMAGE_SNAP_BY_ORDINAL(*entry) ||
                std::strcmp(base + *entry + offsetof(IMAGE_IMPORT_BY_NAME, Name), name) != 0 ||
                !VirtualProtect(slot, sizeof *slot, PAGE_READWRITE, &protection))
                continue;
            *slot = replacement;
            VirtualProtect(slot, sizeof *slot, protection, &protection);
        }
    }
}

} // namespace

int64_t heap_bytes()
{
    [[maybe_unused]] static const bool counting = [] {
        redirect("HeapAlloc", counted_allocate);
        redirect("HeapReAlloc", counted_reallocate);
        redirect("HeapFree", counted_free);
        return true;
    }();
    return used;
}

} // namespace robustness
