#include "state/display.h"

#include "os/compiler.h"

#include <stdlib.h>

typedef struct DisplayOwner {
    struct DisplayOwner *next;
    VkPhysicalDevice owner;
    VkDisplayKHR display;
} DisplayOwner;

/* Without an `owner`, any will do. Two drivers may use one value for different displays. */
static const DisplayOwner *find(Displays *displays, VkPhysicalDevice owner, VkDisplayKHR display)
{
    const DisplayOwner *known = LOAD(displays->first);
    while (known && (known->display != display || (owner && known->owner != owner)))
        known = known->next;
    return known;
}

void displays_add(Displays *displays, VkPhysicalDevice owner, VkDisplayKHR display)
{
    if (!display || find(displays, owner, display))
        return;
    DisplayOwner *added = malloc(sizeof *added);
    if (!added) {
        STORE(displays->incomplete, true);
        return;
    }
    *added = (DisplayOwner){LOAD(displays->first), owner, display};
    while (!atomic_compare_exchange_weak(&displays->first, &added->next, added))
        continue;
}

bool displays_may_have(Displays *displays, VkPhysicalDevice owner, VkDisplayKHR display)
{
    return LOAD(displays->incomplete) || find(displays, owner, display);
}

VkPhysicalDevice displays_owner(Displays *displays, VkDisplayKHR display)
{
    const DisplayOwner *known = find(displays, VK_NULL_HANDLE, display);
    return known ? known->owner : VK_NULL_HANDLE;
}

void displays_free(Displays *displays)
{
    for (DisplayOwner *known = LOAD(displays->first), *next; known; known = next) {
        next = known->next;
        free(known);
    }
}
