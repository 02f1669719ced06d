/* xxHash, compiled in: from the Vulkan-ValidationLayers utils, or else from its own package. */
#pragma once

#define XXH_INLINE_ALL
#ifdef HAVE_VULKAN_XXHASH
#include <vulkan/xxhash.h>
#else
#include <xxhash.h>
#endif
