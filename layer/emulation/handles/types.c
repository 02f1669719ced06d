#include "emulation/handles/types.h"

/* These have the same bits for fences and for semaphores. */
enum {
    OPAQUE_TYPES = EMULATED_TYPES & ~VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT
};

VkExternalSemaphoreHandleTypeFlags semaphore_types(PayloadKind kind)
{
    const bool has_sync_fd = kind == KIND_BINARY_SEMAPHORE &&
                             (EMULATED_TYPES & VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT) != 0;
    return OPAQUE_TYPES | (has_sync_fd ? VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT : 0);
}

VkExternalFenceHandleTypeFlags as_fence_types(VkExternalSemaphoreHandleTypeFlags types)
{
    VkExternalFenceHandleTypeFlags converted = types & OPAQUE_TYPES;
    if (types & VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT)
        converted |= VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
    return converted & EMULATED_TYPES;
}

VkExternalFenceHandleTypeFlags as_fence_type(VkExternalSemaphoreHandleTypeFlags type)
{
    return type & (type - 1) ? 0 : as_fence_types(type);
}

bool type_is_supported(const EmulationSettings *settings, PayloadKind kind,
                       VkExternalFenceHandleTypeFlags type)
{
    return is_one_of(type, kind == KIND_FENCE ? settings->handle_types
                                              : as_fence_types(semaphore_types(kind)));
}
