/* How much of the C library's heap is in use. */
#pragma once

#include <cstdint>

namespace robustness
{

/* Only the difference between two calls means anything. It is zero under a sanitizer, whose own
 * search for leaks takes its place. */
int64_t heap_bytes();

} // namespace robustness
