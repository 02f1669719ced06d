/* An instance's debug utils messengers and debug report callbacks. Thread-safe, and no lock is held
 * while one is called. */
#pragma once

#include "report/report.h"

/* The two kinds, by the sType of their create infos. */
#define MESSENGER_UTILS VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT
#define MESSENGER_LEGACY VK_STRUCTURE_TYPE_DEBUG_REPORT_CALLBACK_CREATE_INFO_EXT

typedef struct Messenger Messenger;

/* Zeroed when empty. */
typedef struct Messengers {
    Messenger *first;
    uint64_t last_serial;
} Messengers;

/* `info` is that kind's create info; `handle` is 0 for one chained to vkCreateInstance. False
 * when out of memory. */
bool messengers_add(Messengers *messengers, VkStructureType kind, const void *info,
                    uint64_t handle);

/* These let calls that other threads have begun come to an end first, for a limited time. */
void messengers_remove(Messengers *messengers, VkStructureType kind, uint64_t handle);
void messengers_clear(Messengers *messengers);

typedef struct Delivery {
    bool received; /* by at least one */
    bool skip;     /* one returned VK_TRUE */
} Delivery;

bool messengers_would_take(Messengers *messengers, const Report *report);
Delivery messengers_deliver(Messengers *messengers, const Report *report, const char *message);
