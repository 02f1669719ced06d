/* The emulation layer's records of instances and devices. */
#pragma once

#include "chain/chain.h"
#include "emulation/fence.h"
#include "emulation/lock.h"
#include "emulation/signals.h"
#include "settings/settings.h"

#define LAYER_NAME "VK_LAYER_FENCEWATCH_emulation"

#ifdef _WIN32
#define EMULATED_EXTENSION VK_KHR_EXTERNAL_FENCE_WIN32_EXTENSION_NAME
#define EMULATED_EXTENSION_VERSION VK_KHR_EXTERNAL_FENCE_WIN32_SPEC_VERSION
#define EMULATED_TYPES                                                                             \
    (VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT |                                              \
     VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT)
#else
#define EMULATED_EXTENSION VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME
#define EMULATED_EXTENSION_VERSION VK_KHR_EXTERNAL_FENCE_FD_SPEC_VERSION
#define EMULATED_TYPES                                                                             \
    (VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT)
#endif

typedef struct Instance {
    ChainInstance chain;
    EmulationSettings settings; /* with `handle_types` cut down to this platform's */
    /* The form of the call that may be asked for UUIDs; NULL if neither may. */
    PFN_vkGetPhysicalDeviceProperties2 get_uuids;
} Instance;

typedef struct Device {
    ChainDevice chain;
    const EmulationSettings *settings;
    bool extension_enabled;
    Uuids uuids;
    FenceTable fences;
    Signals signals;
} Device;

static inline Instance *instance_of(const void *dispatchable)
{
    return (Instance *)chain_instance(dispatchable);
}

static inline Device *device_of(VkDevice device)
{
    return (Device *)chain_device(device);
}

static inline Device *device_of_queue(VkQueue queue)
{
    return (Device *)chain_queue_device(queue);
}
