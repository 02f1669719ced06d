#include "khronos/below.h"

#include "chain/order.h"

#include <stdlib.h>
#include <string.h>

static _Thread_local struct {
    BelowCreation *creation;
    bool skips;
    VkFence *fence;
    ContinueSubmit continue_submit;
    void *context;
    bool has_fence;
} wanted;

/* By the loader's key. */
static Registry devices;

static const DeviceDispatch *next_of(const void *dispatchable)
{
    const ChainDevice *device = registry_find(&devices, chain_key(dispatchable));
    return &device->next;
}

void below_begin_skip(void)
{
    wanted.skips = true;
}

void below_end_skip(void)
{
    wanted.skips = false;
}

/* clang-format off */
#ifdef _WIN32
#define EXTERNAL_COMMANDS(X)                                                                       \
    X(GetFenceWin32HandleKHR, (VkDevice on, const VkFenceGetWin32HandleInfoKHR *a, HANDLE *b),     \
      (on, a, b))                                                                                  \
    X(ImportFenceWin32HandleKHR, (VkDevice on, const VkImportFenceWin32HandleInfoKHR *a), (on, a)) \
    X(GetSemaphoreWin32HandleKHR,                                                                  \
      (VkDevice on, const VkSemaphoreGetWin32HandleInfoKHR *a, HANDLE *b), (on, a, b))             \
    X(ImportSemaphoreWin32HandleKHR, (VkDevice on, const VkImportSemaphoreWin32HandleInfoKHR *a),  \
      (on, a))
#else
#define EXTERNAL_COMMANDS(X)                                                                       \
    X(GetFenceFdKHR, (VkDevice on, const VkFenceGetFdInfoKHR *a, int *b), (on, a, b))              \
    X(ImportFenceFdKHR, (VkDevice on, const VkImportFenceFdInfoKHR *a), (on, a))                   \
    X(GetSemaphoreFdKHR, (VkDevice on, const VkSemaphoreGetFdInfoKHR *a, int *b), (on, a, b))      \
    X(ImportSemaphoreFdKHR, (VkDevice on, const VkImportSemaphoreFdInfoKHR *a), (on, a))
#endif

/* The commands that this place only ever skips or passes on. */
#define SKIPPABLE_COMMANDS(X)                                                                      \
    X(CreateFence,                                                                                 \
      (VkDevice on, const VkFenceCreateInfo *a, const VkAllocationCallbacks *b, VkFence *c),       \
      (on, a, b, c))                                                                               \
    X(CreateSemaphore,                                                                             \
      (VkDevice on, const VkSemaphoreCreateInfo *a, const VkAllocationCallbacks *b,                \
       VkSemaphore *c),                                                                            \
      (on, a, b, c))                                                                               \
    X(RegisterDeviceEventEXT,                                                                      \
      (VkDevice on, const VkDeviceEventInfoEXT *a, const VkAllocationCallbacks *b, VkFence *c),    \
      (on, a, b, c))                                                                               \
    X(RegisterDisplayEventEXT,                                                                     \
      (VkDevice on, VkDisplayKHR a, const VkDisplayEventInfoEXT *b,                                \
       const VkAllocationCallbacks *c, VkFence *d),                                                \
      (on, a, b, c, d))                                                                            \
    X(ResetFences, (VkDevice on, uint32_t a, const VkFence *b), (on, a, b))                        \
    X(WaitForFences, (VkDevice on, uint32_t a, const VkFence *b, VkBool32 c, uint64_t d),          \
      (on, a, b, c, d))                                                                            \
    X(QueueBindSparse, (VkQueue on, uint32_t a, const VkBindSparseInfo *b, VkFence c),             \
      (on, a, b, c))                                                                               \
    X(AcquireNextImageKHR,                                                                         \
      (VkDevice on, VkSwapchainKHR a, uint64_t b, VkSemaphore c, VkFence d, uint32_t *e),          \
      (on, a, b, c, d, e))                                                                         \
    X(AcquireNextImage2KHR, (VkDevice on, const VkAcquireNextImageInfoKHR *a, uint32_t *b),        \
      (on, a, b))                                                                                  \
    X(QueuePresentKHR, (VkQueue on, const VkPresentInfoKHR *a), (on, a))                           \
    EXTERNAL_COMMANDS(X)

#define DEFINE_SKIPPABLE(name, parameters, arguments)                                              \
    static VKAPI_ATTR VkResult VKAPI_CALL below_##name parameters                                  \
    {                                                                                              \
        return wanted.skips ? VK_ERROR_VALIDATION_FAILED_EXT : next_of(on)->name arguments;        \
    }
SKIPPABLE_COMMANDS(DEFINE_SKIPPABLE)

#define DEFINE_SUBMIT(name, Batch, kind)                                                           \
    static VKAPI_ATTR VkResult VKAPI_CALL below_##name(VkQueue queue, uint32_t count,              \
                                                       const Batch *batches, VkFence fence)        \
    {                                                                                              \
        return wanted.skips || is_awaited(fence)                                   \
                   ? take_submit(&(BelowSubmit){kind, queue, count, batches, fence})               \
                   : next_of(queue)->name(queue, count, batches, fence);                           \
    }
/* clang-format on */

/* The Khronos layer may make submits of its own first. */
static bool is_awaited(VkFence fence)
{
    return wanted.continue_submit && wanted.has_fence == (fence != VK_NULL_HANDLE);
}

static VkResult take_submit(const BelowSubmit *submit)
{
    const ContinueSubmit function = wanted.continue_submit;
    wanted.continue_submit = NULL;
    return wanted.skips ? VK_ERROR_VALIDATION_FAILED_EXT : function(wanted.context, submit);
}

DEFINE_SUBMIT(QueueSubmit, VkSubmitInfo, BELOW_SUBMIT)
DEFINE_SUBMIT(QueueSubmit2, VkSubmitInfo2, BELOW_SUBMIT2)
DEFINE_SUBMIT(QueueSubmit2KHR, VkSubmitInfo2, BELOW_SUBMIT2_KHR)

void below_continue_submit(ContinueSubmit function, void *context, bool has_fence)
{
    wanted.has_fence = has_fence;
    wanted.continue_submit = function;
    wanted.context = context;
}

static VKAPI_ATTR void VKAPI_CALL below_DestroyFence(VkDevice device, VkFence fence,
                                                     const VkAllocationCallbacks *allocator)
{
    if (!wanted.skips)
        next_of(device)->DestroyFence(device, fence, allocator);
}

static VKAPI_ATTR VkResult VKAPI_CALL below_GetFenceStatus(VkDevice device, VkFence fence)
{
    if (wanted.fence) {
        *wanted.fence = fence;
        return VK_NOT_READY; /* from which the Khronos layer learns nothing */
    }
    return wanted.skips ? VK_ERROR_VALIDATION_FAILED_EXT
                        : next_of(device)->GetFenceStatus(device, fence);
}

VkFence below_fence(const ChainDevice *above, VkFence fence)
{
    VkFence unwrapped = VK_NULL_HANDLE;
    wanted.fence = &unwrapped;
    (void)above->next.GetFenceStatus(above->handle, fence);
    wanted.fence = NULL;
    return unwrapped;
}

static VKAPI_ATTR void VKAPI_CALL below_DestroyDevice(VkDevice handle,
                                                      const VkAllocationCallbacks *allocator)
{
    ChainDevice *device = registry_find(&devices, chain_key(handle));
    registry_remove(&devices, chain_key(handle));
    device->next.DestroyDevice(handle, allocator);
    free(device);
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL below_GetDeviceProcAddr(VkDevice device,
                                                                        const char *name)
{
#define HOOK(name, ...) CHAIN_HOOK(name, below_##name, HOOK_DEVICE, NULL),
    /* clang-format off */
    static const Hook hooks[] = {
        SKIPPABLE_COMMANDS(HOOK)
        HOOK(QueueSubmit, ) HOOK(QueueSubmit2, ) HOOK(QueueSubmit2KHR, ) HOOK(DestroyFence, )
        HOOK(GetFenceStatus, ) HOOK(DestroyDevice, ) HOOK(GetDeviceProcAddr, )
    };
    /* clang-format on */
    const PFN_vkVoidFunction next = next_of(device)->GetDeviceProcAddr(device, name);
    for (size_t i = 0; next && i < COUNT_OF(hooks); i++) {
        if (strcmp(hooks[i].name, name) == 0)
            return hooks[i].function;
    }
    return next;
}

static void load_commands(ChainDevice *device)
{
#define LOAD_COMMAND(name, ...) CHAIN_LOAD_DEVICE(device, name);
    SKIPPABLE_COMMANDS(LOAD_COMMAND)
    CHAIN_LOAD_DEVICE(device, QueueSubmit);
    CHAIN_LOAD_DEVICE(device, QueueSubmit2);
    CHAIN_LOAD_DEVICE(device, QueueSubmit2KHR);
    CHAIN_LOAD_DEVICE(device, DestroyFence);
    CHAIN_LOAD_DEVICE(device, GetFenceStatus);
    CHAIN_LOAD_DEVICE(device, DestroyDevice);
    CHAIN_LOAD_DEVICE(device, DestroySemaphore);
    CHAIN_LOAD_DEVICE(device, WaitSemaphores);
    CHAIN_LOAD_DEVICE(device, WaitSemaphoresKHR);
}

static VKAPI_ATTR VkResult VKAPI_CALL below_CreateDevice(VkPhysicalDevice physical_device,
                                                         const VkDeviceCreateInfo *info,
                                                         const VkAllocationCallbacks *allocator,
                                                         VkDevice *out)
{
    BelowCreation *creation = wanted.creation;
    VkLayerDeviceCreateInfo *links =
        chain_find_links(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    const VkLayerDeviceLink *link = creation->link.pNext;
    links->u.pLayerInfo = link->pNext;
    const PFN_vkCreateDevice create =
        (PFN_vkCreateDevice)link->pfnNextGetInstanceProcAddr(creation->instance, "vkCreateDevice");

    ChainDevice *device = calloc(1, sizeof *device);
    RegistryPage *reserved = device ? registry_reserve() : NULL;
    const VkResult result =
        reserved ? create(physical_device, creation->amend(creation->context, info), allocator, out)
                 : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result != VK_SUCCESS) {
        free(reserved);
        free(device);
        return result;
    }
    device->handle = *out;
    device->next.GetDeviceProcAddr = link->pfnNextGetDeviceProcAddr;
    load_commands(device);
    registry_add_reserved(&devices, chain_key(*out), device, reserved);
    creation->below = device;
    return VK_SUCCESS;
}

/* A device's link is asked only while the device is created. */
static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL instance_proc_addr(VkInstance instance,
                                                                   const char *name)
{
    if (!wanted.creation)
        return NULL;
    wanted.creation->instance = instance;
    if (strcmp(name, "vkCreateDevice") == 0)
        return (PFN_vkVoidFunction)below_CreateDevice;
    return wanted.creation->link.pNext->pfnNextGetInstanceProcAddr(instance, name);
}

bool below_begin_creation(BelowCreation *creation, const VkDeviceCreateInfo *info)
{
    VkLayerDeviceLink *khronos = order_khronos_link(info);
    if (!khronos || !khronos->pNext)
        return false;
    creation->khronos = khronos;
    creation->link =
        (VkLayerDeviceLink){khronos->pNext, instance_proc_addr, below_GetDeviceProcAddr};
    khronos->pNext = &creation->link;
    wanted.creation = creation;
    return true;
}

void below_end_creation(BelowCreation *creation)
{
    creation->khronos->pNext = creation->link.pNext;
    wanted.creation = NULL;
}
