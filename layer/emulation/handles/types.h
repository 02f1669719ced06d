/* The handle types that the layer emulates. */
#pragma once

#include "emulation/signals/device.h"

static inline bool is_one_of(VkFlags type, VkFlags types)
{
    return (type & (type - 1)) == 0 && (type & types);
}

/* Whether `type` is one handle type, which this kind of payload has under these settings. */
bool type_is_supported(const EmulationSettings *settings, PayloadKind kind,
                       VkExternalFenceHandleTypeFlags type);

/* The platform's semaphore handle types that are never emulated. */
#ifdef _WIN32
#define DRIVER_ONLY_TYPES VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT
#else
#define DRIVER_ONLY_TYPES 0
#endif

/* The handle types that the layer can emulate for a kind of semaphore. */
VkExternalSemaphoreHandleTypeFlags semaphore_types(PayloadKind kind);
/* Those of them that are in `types`, as a Payload keeps them. */
VkExternalFenceHandleTypeFlags as_fence_types(VkExternalSemaphoreHandleTypeFlags types);
/* The same for a call's handleType: 0 unless it is one type. */
VkExternalFenceHandleTypeFlags as_fence_type(VkExternalSemaphoreHandleTypeFlags type);
