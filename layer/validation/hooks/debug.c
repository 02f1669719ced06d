/* VK_EXT_debug_utils and VK_EXT_debug_report: where reports go, and what they call things. */
#include "hooks/hooks.h"
#include "progress/graph.h"
#include "report/reporter.h"
#include "state/semaphore.h"

VKAPI_ATTR VkResult VKAPI_CALL hook_CreateDebugUtilsMessengerEXT(
    VkInstance handle, const VkDebugUtilsMessengerCreateInfoEXT *info,
    const VkAllocationCallbacks *allocator, VkDebugUtilsMessengerEXT *out)
{
    const Instance *instance = instance_from(handle);
    const InstanceDispatch *next = &instance->chain.next;
    VkResult result = next->CreateDebugUtilsMessengerEXT(handle, info, allocator, out);
    if (result != VK_SUCCESS || messengers_add(reporter_messengers(instance->reporter),
                                               MESSENGER_UTILS, info, HANDLE_BITS(*out)))
        return result;
    next->DestroyDebugUtilsMessengerEXT(handle, *out, allocator);
    return VK_ERROR_OUT_OF_HOST_MEMORY;
}

VKAPI_ATTR void VKAPI_CALL hook_DestroyDebugUtilsMessengerEXT(
    VkInstance handle, VkDebugUtilsMessengerEXT messenger, const VkAllocationCallbacks *allocator)
{
    const Instance *instance = instance_from(handle);
    messengers_remove(reporter_messengers(instance->reporter), MESSENGER_UTILS,
                      HANDLE_BITS(messenger));
    instance->chain.next.DestroyDebugUtilsMessengerEXT(handle, messenger, allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_CreateDebugReportCallbackEXT(
    VkInstance handle, const VkDebugReportCallbackCreateInfoEXT *info,
    const VkAllocationCallbacks *allocator, VkDebugReportCallbackEXT *out)
{
    const Instance *instance = instance_from(handle);
    const InstanceDispatch *next = &instance->chain.next;
    VkResult result = next->CreateDebugReportCallbackEXT(handle, info, allocator, out);
    if (result != VK_SUCCESS || messengers_add(reporter_messengers(instance->reporter),
                                               MESSENGER_LEGACY, info, HANDLE_BITS(*out)))
        return result;
    next->DestroyDebugReportCallbackEXT(handle, *out, allocator);
    return VK_ERROR_OUT_OF_HOST_MEMORY;
}

VKAPI_ATTR void VKAPI_CALL hook_DestroyDebugReportCallbackEXT(
    VkInstance handle, VkDebugReportCallbackEXT callback, const VkAllocationCallbacks *allocator)
{
    const Instance *instance = instance_from(handle);
    messengers_remove(reporter_messengers(instance->reporter), MESSENGER_LEGACY,
                      HANDLE_BITS(callback));
    instance->chain.next.DestroyDebugReportCallbackEXT(handle, callback, allocator);
}

/* NULL for a semaphore, and for an object whose name the layer does not keep. */
static DebugName *name_of(Device *device, VkObjectType type, uint64_t handle)
{
    if (type == VK_OBJECT_TYPE_FENCE) {
        Fence *fence = fence_table_find(&device->fences, HANDLE_FROM_BITS(VkFence, handle));
        return fence ? &fence->name : NULL;
    }
    if (type == VK_OBJECT_TYPE_QUEUE) {
        Queue *queue = queue_from((VkQueue)(uintptr_t)handle);
        return queue ? &queue->name : NULL;
    }
    return type == VK_OBJECT_TYPE_DEVICE ? &device->name : NULL;
}

/* Without VK_EXT_debug_utils enabled, older loaders hand out these four hooks although the next
 * layer lacks the functions. */

VKAPI_ATTR VkResult VKAPI_CALL
hook_SetDebugUtilsObjectNameEXT(VkDevice handle, const VkDebugUtilsObjectNameInfoEXT *info)
{
    Device *device = device_from(handle);
    if (!device || !info)
        return SKIPPED;
    PFN_vkSetDebugUtilsObjectNameEXT next = device->chain.next.SetDebugUtilsObjectNameEXT;
    VkResult result = next ? next(handle, info) : VK_SUCCESS;
    DebugName *name = name_of(device, info->objectType, info->objectHandle);
    if (name && result == VK_SUCCESS)
        debug_name_set(name, info->pObjectName);
    if (info->objectType == VK_OBJECT_TYPE_SEMAPHORE && result == VK_SUCCESS)
        semaphore_set_name(device, HANDLE_FROM_BITS(VkSemaphore, info->objectHandle),
                           info->pObjectName);
    if (info->objectType == VK_OBJECT_TYPE_QUEUE || info->objectType == VK_OBJECT_TYPE_SEMAPHORE)
        graph_publish(device);
    return result;
}

static void add_label(VkQueue handle, const VkDebugUtilsLabelEXT *label, bool inserted)
{
    Queue *queue = queue_from(handle);
    if (!queue || !label)
        return;
    debug_labels_push(&queue->labels, label, inserted);
    const DeviceDispatch *next = &queue->device->chain.next;
    PFN_vkQueueBeginDebugUtilsLabelEXT add =
        inserted ? next->QueueInsertDebugUtilsLabelEXT : next->QueueBeginDebugUtilsLabelEXT;
    if (add)
        add(handle, label);
}

VKAPI_ATTR void VKAPI_CALL hook_QueueBeginDebugUtilsLabelEXT(VkQueue handle,
                                                             const VkDebugUtilsLabelEXT *label)
{
    add_label(handle, label, false);
}

VKAPI_ATTR void VKAPI_CALL hook_QueueInsertDebugUtilsLabelEXT(VkQueue handle,
                                                              const VkDebugUtilsLabelEXT *label)
{
    add_label(handle, label, true);
}

VKAPI_ATTR void VKAPI_CALL hook_QueueEndDebugUtilsLabelEXT(VkQueue handle)
{
    Queue *queue = queue_from(handle);
    if (!queue)
        return;
    debug_labels_end_region(&queue->labels);
    if (queue->device->chain.next.QueueEndDebugUtilsLabelEXT)
        queue->device->chain.next.QueueEndDebugUtilsLabelEXT(handle);
}
