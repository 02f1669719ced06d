/* A structure that is newer than any registry, in memory that cannot be written, and right before
 * memory that cannot be read. */
#pragma once

#include <vulkan/vulkan.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <sys/mman.h>
#endif

namespace emulation_test
{

class ReadOnlyUnknown
{
public:
    explicit ReadOnlyUnknown(const void *next,
                             VkStructureType type = static_cast<VkStructureType>(1000999000))
    {
#ifdef _WIN32
        memory_ = static_cast<char *>(VirtualAlloc(nullptr, 2 * half, MEM_RESERVE, PAGE_NOACCESS));
        VirtualAlloc(memory_, half, MEM_COMMIT, PAGE_READWRITE);
        *get() = {type, static_cast<const VkBaseInStructure *>(next)};
        DWORD before = 0;
        VirtualProtect(memory_, half, PAGE_READONLY, &before);
#else
        memory_ = static_cast<char *>(
            mmap(nullptr, 2 * half, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
        mprotect(memory_, half, PROT_READ | PROT_WRITE);
        *get() = {type, static_cast<const VkBaseInStructure *>(next)};
        mprotect(memory_, half, PROT_READ);
#endif
    }
    ~ReadOnlyUnknown()
    {
#ifdef _WIN32
        VirtualFree(memory_, 0, MEM_RELEASE);
#else
        munmap(memory_, 2 * half);
#endif
    }
    ReadOnlyUnknown(const ReadOnlyUnknown &) = delete;
    ReadOnlyUnknown &operator=(const ReadOnlyUnknown &) = delete;

    /* Its other members are zero. */
    VkBaseInStructure *get() const
    {
        return reinterpret_cast<VkBaseInStructure *>(memory_ + half - 32);
    }

private:
    static constexpr size_t half = 65536; /* whole pages on any system */
    char *memory_;
};

} // namespace emulation_test
