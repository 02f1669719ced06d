/* The table of traced hooks, and those for the lives of instances, devices and fences. */
#include "report/reporter.h"
#include "trace/hooks/hooks.h"

enum {
    MAX_FENCES_NAMED = 8,
    HANDLE_TEXT_SIZE = 18,
};

typedef struct FenceLabels {
    JsonText parts[MAX_FENCES_NAMED + 1];
} FenceLabels;

static TraceDetail name_fences(const TracedCall *call, FenceLabels *labels)
{
    size_t count = 0;
    for (; count < call->fence_count && count < MAX_FENCES_NAMED; count++)
        labels->parts[count] = traced_fence_label(traced_fence(call->device, call->fences[count]));
    if (count < call->fence_count)
        labels->parts[count++] = JSON_TEXT("...");
    return (TraceDetail){JSON_TEXT_INIT("fence"), labels->parts, count};
}

void traced_show(TracedCall *call, const JsonText *name)
{
    FenceLabels labels;
    trace_call_show(&call->trace, name, name_fences(call, &labels));
}

void traced_show_poll(TracedCall *call, const JsonText *name, TracePoint now)
{
    FenceLabels labels;
    trace_poll(&call->trace, name, name_fences(call, &labels), now.time);
}

TracedCall traced_begin(const JsonText *name, Device *device, uint32_t count, const VkFence *fences)
{
    TracedCall call = {.trace.start = trace_lock(),
                       .device = device,
                       .fence_count = fences ? count : 0,
                       .fences = fences};
    if (name)
        traced_show(&call, name);
    return call;
}

TracePoint traced_end(TracedCall *call, VkResult result)
{
    const TracePoint now = trace_lock();
    trace_call_end(&call->trace, now.time, result);
    return now;
}

static TracedCall begin_creation(VkDevice device)
{
    TracedCall call = traced_begin(NULL, device_from(device), 0, NULL);
    trace_unlock();
    return call;
}

/* "0x55d0", at the end of `storage`. */
static JsonText handle_text(uint64_t handle, char storage[HANDLE_TEXT_SIZE])
{
    char *start = storage + HANDLE_TEXT_SIZE;
    for (; handle != 0; handle >>= 4)
        *--start = "0123456789abcdef"[handle & 0xf];
    *--start = 'x';
    *--start = '0';
    return (JsonText){start, (size_t)(storage + HANDLE_TEXT_SIZE - start), false};
}

/* It is shown afterwards, when the handle is known: reports name a fence by that. */
static VkResult end_creation(TracedCall *call, const JsonText *name, VkResult result,
                             const VkFence *out, bool signals_later)
{
    const TracePoint now = trace_lock();
    const VkFence handle = result == VK_SUCCESS ? *out : VK_NULL_HANDLE;
    TracedFence *fence = traced_fence(call->device, handle);
    char digits[HANDLE_TEXT_SIZE + JSON_PADDING] = {0};
    const JsonText parts[] = {traced_fence_label(fence), handle_text(HANDLE_BITS(handle), digits)};
    trace_call_show(&call->trace, name,
                    (TraceDetail){JSON_TEXT_INIT("fence"), parts, fence ? COUNT_OF(parts) : 0});
    trace_call_end(&call->trace, now.time, result);
    traced_fence_created(fence, call->trace.start, signals_later);
    trace_unlock();
    return result;
}

static VKAPI_ATTR VkResult VKAPI_CALL traced_CreateFence(VkDevice device,
                                                         const VkFenceCreateInfo *info,
                                                         const VkAllocationCallbacks *allocator,
                                                         VkFence *out)
{
    TRACED_NAME(CreateFence);
    TracedCall call = begin_creation(device);
    VkResult result = hook_CreateFence(device, info, allocator, out);
    return end_creation(&call, &call_name, result, out, false);
}

static VKAPI_ATTR VkResult VKAPI_CALL
traced_RegisterDeviceEventEXT(VkDevice device, const VkDeviceEventInfoEXT *info,
                              const VkAllocationCallbacks *allocator, VkFence *out)
{
    TRACED_NAME(RegisterDeviceEventEXT);
    TracedCall call = begin_creation(device);
    VkResult result = hook_RegisterDeviceEventEXT(device, info, allocator, out);
    return end_creation(&call, &call_name, result, out, true);
}

static VKAPI_ATTR VkResult VKAPI_CALL traced_RegisterDisplayEventEXT(
    VkDevice device, VkDisplayKHR display, const VkDisplayEventInfoEXT *info,
    const VkAllocationCallbacks *allocator, VkFence *out)
{
    TRACED_NAME(RegisterDisplayEventEXT);
    TracedCall call = begin_creation(device);
    VkResult result = hook_RegisterDisplayEventEXT(device, display, info, allocator, out);
    return end_creation(&call, &call_name, result, out, true);
}

static VKAPI_ATTR void VKAPI_CALL traced_DestroyFence(VkDevice device, VkFence fence,
                                                      const VkAllocationCallbacks *allocator)
{
    TRACED_NAME(DestroyFence);
    TracedCall call = traced_begin(&call_name, device_from(device), fence ? 1 : 0, &fence);
    TracedFence *traced = traced_fence(call.device, fence);
    traced_fence_begin_destroy(traced);
    trace_unlock();
    hook_DestroyFence(device, fence, allocator);
    traced_end(&call, VK_SUCCESS);
    traced_fence_end_destroy(traced, fence, call.trace.start);
    trace_unlock();
}

static VKAPI_ATTR VkResult VKAPI_CALL traced_ResetFences(VkDevice device, uint32_t count,
                                                         const VkFence *fences)
{
    TRACED_NAME(ResetFences);
    TracedCall call = traced_begin(&call_name, device_from(device), count, fences);
    trace_unlock();
    VkResult result = hook_ResetFences(device, count, fences);
    const TracePoint now = traced_end(&call, result);
    for (uint32_t i = 0; result == VK_SUCCESS && i < call.fence_count; i++)
        traced_fence_was_reset(traced_fence(call.device, fences[i]), now);
    trace_unlock();
    return result;
}

static VKAPI_ATTR VkResult VKAPI_CALL
traced_SetDebugUtilsObjectNameEXT(VkDevice handle, const VkDebugUtilsObjectNameInfoEXT *info)
{
    VkResult result = hook_SetDebugUtilsObjectNameEXT(handle, info);
    if (result == VK_SUCCESS && info->objectType == VK_OBJECT_TYPE_FENCE) {
        Device *device = device_from(handle);
        const TracePoint now = trace_lock();
        traced_fence_rename(traced_fence(device, HANDLE_FROM_BITS(VkFence, info->objectHandle)),
                            now);
        trace_unlock();
    } else if (result == VK_SUCCESS && info->objectType == VK_OBJECT_TYPE_QUEUE) {
        Queue *queue = queue_from((VkQueue)(uintptr_t)info->objectHandle);
        traced_queue_rename(queue, trace_lock());
        trace_unlock();
    }
    return result;
}

static VKAPI_ATTR void VKAPI_CALL traced_DestroyDevice(VkDevice handle,
                                                       const VkAllocationCallbacks *allocator)
{
    TRACED_NAME(DestroyDevice);
    TracedCall call = traced_begin(&call_name, device_from(handle), 0, NULL);
    if (call.device)
        traced_device_forget(call.device, call.trace.start);
    trace_unlock();
    hook_DestroyDevice(handle, allocator);
    traced_end(&call, VK_SUCCESS);
    trace_unlock();
}

static VKAPI_ATTR void VKAPI_CALL traced_DestroyInstance(VkInstance handle,
                                                         const VkAllocationCallbacks *allocator)
{
    const Instance *instance = instance_from(handle);
    const bool is_traced = instance && instance->chain.overrides;
    hook_DestroyInstance(handle, allocator);
    if (is_traced)
        trace_stop();
}

#define ENTRY(name) CHAIN_HOOK(name, traced_##name, HOOK_DEVICE, NULL)

static const Hook traced_hooks[] = {
    CHAIN_HOOK(DestroyInstance, traced_DestroyInstance, HOOK_INSTANCE, NULL),
    ENTRY(DestroyDevice),
    ENTRY(SetDebugUtilsObjectNameEXT),
    ENTRY(CreateFence),
    ENTRY(RegisterDeviceEventEXT),
    ENTRY(RegisterDisplayEventEXT),
    ENTRY(DestroyFence),
    ENTRY(ResetFences),
    ENTRY(GetFenceStatus),
    ENTRY(WaitForFences),
    ENTRY(QueueWaitIdle),
    ENTRY(DeviceWaitIdle),
    ENTRY(WaitSemaphores),
    ENTRY(WaitSemaphoresKHR),
    ENTRY(WaitForPresentKHR),
    ENTRY(WaitForPresent2KHR),
    ENTRY(GetSemaphoreCounterValue),
    ENTRY(GetSemaphoreCounterValueKHR),
    ENTRY(QueueSubmit),
    ENTRY(QueueSubmit2),
    ENTRY(QueueSubmit2KHR),
    ENTRY(QueueBindSparse),
    ENTRY(QueuePresentKHR),
    ENTRY(AcquireNextImageKHR),
    ENTRY(AcquireNextImage2KHR),
#ifdef _WIN32
    ENTRY(GetFenceWin32HandleKHR),
    ENTRY(ImportFenceWin32HandleKHR),
    ENTRY(GetSemaphoreWin32HandleKHR),
    ENTRY(ImportSemaphoreWin32HandleKHR),
#else
    ENTRY(GetFenceFdKHR),
    ENTRY(ImportFenceFdKHR),
    ENTRY(GetSemaphoreFdKHR),
    ENTRY(ImportSemaphoreFdKHR),
#endif
    {0},
};

VKAPI_ATTR VkResult VKAPI_CALL traced_CreateInstance(const VkInstanceCreateInfo *info,
                                                     const VkAllocationCallbacks *allocator,
                                                     VkInstance *out)
{
    VkResult result = hook_CreateInstance(info, allocator, out);
    if (result != VK_SUCCESS)
        return result;
    Instance *instance = instance_from(*out);
    const ValidationSettings *settings = instance->settings;
    if (settings->trace_filename &&
        trace_start(settings->trace_filename, settings->trace_size_limit_mb)) {
        instance->chain.overrides = traced_hooks;
        reporters_set_listener(trace_report);
    }
    return VK_SUCCESS;
}
