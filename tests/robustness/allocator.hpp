/* Fails the layers' allocations, and nobody else's. Copies of both layers are linked from the same
 * objects as the real ones, with the linker's --wrap sending their allocations here. That leaves
 * malloc() itself to the C library or a sanitizer. Thread-safe. */
#pragma once

#include <cstddef>

namespace allocator
{

/* Counts from 0 again, and fails the allocations from `first` to `last`. */
void fail(size_t first, size_t last);
/* How many have been asked for since. */
size_t requests();
/* How many blocks the layers hold. */
size_t live_blocks();

} // namespace allocator
