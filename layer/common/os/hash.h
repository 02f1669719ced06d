/* xxHash, compiled in: from the Vulkan-ValidationLayers utils, or else from its own package. */
#pragma once

#define XXH_INLINE_ALL
#include <xxhash.h>
