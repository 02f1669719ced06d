/* Message numbers, which users' tools expect to be the Khronos validation layer's. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The messageIdNumber of a message name, such as a VUID. */
uint32_t message_id_number(const char *name);

/* The same, for a name that has no terminator. */
uint32_t message_id_hash(const char *name, size_t size);
