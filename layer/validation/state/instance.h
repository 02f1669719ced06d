/* An instance, and what its physical devices can do. Thread-safe. */
#pragma once

#include "chain/chain.h"
#include "origin/handle_type.h"
#include "origin/record.h"
#include "settings/settings.h"
#include "state/display.h"

/* VkExternalFenceProperties or VkExternalSemaphoreProperties, with the layer's numbers for types.
 */
typedef struct TypeSupport {
    uint8_t from_imported, compatible;
    uint8_t features; /* FEATURE_... */
} TypeSupport;

enum {
    FEATURE_EXPORTABLE = VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT,
    FEATURE_IMPORTABLE = VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT,
};

/* Asked of the driver once, when the first device is made from it. */
typedef struct Capabilities {
    bool known[KIND_COUNT]; /* whether the instance could ask for those `types` at all */
    TypeSupport types[KIND_COUNT][TYPE_COUNT];
    DeviceIdentity identity;
    bool is_software;
    PFN_vkGetPhysicalDeviceExternalSemaphoreProperties ask_of_semaphores; /* or NULL */
} Capabilities;

typedef struct PhysicalDevice {
    struct PhysicalDevice *next;
    VkPhysicalDevice handle;
    Capabilities capabilities;
} PhysicalDevice;

typedef struct Instance {
    ChainInstance chain;
    struct Reporter *reporter;
    const ValidationSettings *settings; /* the reporter's */
    uint32_t api_version;
    bool has_fence_capabilities, has_semaphore_capabilities; /* the extensions */
    _Atomic(PhysicalDevice *) physical_devices;
    Displays displays;
    /* The platform's own way to a display, which a dispatch table may lack. */
#ifdef _WIN32
    PFN_vkGetWinrtDisplayNV next_get_display;
#else
    PFN_vkGetRandROutputDisplayEXT next_get_display;
#endif
} Instance;

/* Takes a VkInstance or a VkPhysicalDevice. */
static inline Instance *instance_from(const void *dispatchable)
{
    return (Instance *)chain_instance(dispatchable);
}

/* Once the chain has created the instance. */
void instance_start(Instance *instance, const VkInstanceCreateInfo *info);
void instance_forget_physical_devices(Instance *instance);

Capabilities instance_capabilities(Instance *instance, VkPhysicalDevice handle);
/* That leaves out timeline semaphores, since only a device that has them may be asked. */
void capabilities_add_timelines(Capabilities *capabilities, VkPhysicalDevice handle);

/* Where a display came from. Zeroed, it is not known. */
typedef struct DisplayOrigin {
    VkInstance instance;
    VkPhysicalDevice physical_device;
} DisplayOrigin;

/* It looks in `first`, and then in the process's other instances. */
DisplayOrigin instance_find_display(Instance *first, VkDisplayKHR display);
