#include "emulation/handles/types.h"

VkExternalSemaphoreHandleTypeFlags semaphore_types(PayloadKind kind)
{
    return VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT |
           (kind == KIND_BINARY_SEMAPHORE ? VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT : 0);
}

VkExternalFenceHandleTypeFlags as_fence_types(VkExternalSemaphoreHandleTypeFlags types)
{
    VkExternalFenceHandleTypeFlags converted = 0;
    if (types & VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT)
        converted |= VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
    if (types & VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT)
        converted |= VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
    return converted;
}

bool type_is_supported(const EmulationSettings *settings, PayloadKind kind,
                       VkExternalFenceHandleTypeFlags type)
{
    return is_one_of(type, kind == KIND_FENCE ? settings->handle_types
                                              : as_fence_types(semaphore_types(kind)));
}
