#include "heap.hpp"

#include <malloc.h>

namespace robustness
{

int64_t heap_bytes()
{
    const struct mallinfo2 heap = mallinfo2();
    return static_cast<int64_t>(heap.uordblks + heap.hblkhd);
}

} // namespace robustness
