#include "settings/message_id.h"

#include <string.h>

#define XXH_INLINE_ALL
#define XXH_NO_LONG_LONG
#ifdef HAVE_VULKAN_XXHASH
#include <vulkan/xxhash.h>
#else
#include <xxhash.h>
#endif

enum {
    KHRONOS_SEED = 8
};

uint32_t message_id_hash(const char *name, size_t size)
{
    return XXH32(name, size, KHRONOS_SEED);
}

uint32_t message_id_number(const char *name)
{
    return message_id_hash(name, strlen(name));
}
