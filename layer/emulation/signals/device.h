/* The emulation layer's records of instances and devices. */
#pragma once

#include "chain/chain.h"
#include "emulation/base/warning.h"
#include "emulation/payloads/lock.h"
#include "emulation/payloads/object.h"
#include "emulation/signals/signals.h"
#include "settings/settings.h"

#ifdef _WIN32
#define SEMAPHORE_EXTENSION VK_KHR_EXTERNAL_SEMAPHORE_WIN32_EXTENSION_NAME
#define SEMAPHORE_EXTENSION_VERSION VK_KHR_EXTERNAL_SEMAPHORE_WIN32_SPEC_VERSION
#define EMULATED_EXTENSION VK_KHR_EXTERNAL_FENCE_WIN32_EXTENSION_NAME
#define EMULATED_EXTENSION_VERSION VK_KHR_EXTERNAL_FENCE_WIN32_SPEC_VERSION
#define EMULATED_TYPES                                                                             \
    (VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT |                                              \
     VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT)
#else
#define SEMAPHORE_EXTENSION VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME
#define SEMAPHORE_EXTENSION_VERSION VK_KHR_EXTERNAL_SEMAPHORE_FD_SPEC_VERSION
#define EMULATED_EXTENSION VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME
#define EMULATED_EXTENSION_VERSION VK_KHR_EXTERNAL_FENCE_FD_SPEC_VERSION
#define EMULATED_TYPES                                                                             \
    (VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT)
#endif

typedef struct Instance {
    ChainInstance chain;
    EmulationSettings settings; /* cut down to what this platform has */
    /* The form of each call that the layer may use for its own questions; NULL if neither. */
    PFN_vkGetPhysicalDeviceProperties2 get_uuids;
    PFN_vkGetPhysicalDeviceExternalSemaphoreProperties get_semaphore_properties;
} Instance;

typedef struct Device {
    ChainDevice chain;
    const EmulationSettings *settings;
    bool emulates_fences, emulates_semaphores; /* by the extensions that were enabled */
    VkExternalSemaphoreHandleTypeFlags driver_semaphore_types[KIND_COUNT];
    Uuids uuids;
    ObjectTable fences, semaphores;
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

/* Whether the driver exports and imports this type for the semaphore, which may be NULL. */
static inline bool driver_has_type(const Device *device, const Object *semaphore,
                                   VkExternalSemaphoreHandleTypeFlags type)
{
    return semaphore && (device->driver_semaphore_types[semaphore->kind] & type);
}

/* With the lock held: the current payload, or NULL if that is the driver's. */
static inline Payload *fence_payload(const Device *device, VkFence fence)
{
    return object_payload(object_find(&device->fences, HANDLE_BITS(fence)));
}

static inline Payload *timeline_payload(const Device *device, VkSemaphore semaphore)
{
    Payload *payload = object_payload(object_find(&device->semaphores, HANDLE_BITS(semaphore)));
    return payload && payload->kind == KIND_TIMELINE_SEMAPHORE ? payload : NULL;
}
