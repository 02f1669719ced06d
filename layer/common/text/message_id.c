#include "text/message_id.h"

#include "os/hash.h"

#include <string.h>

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
