/* The least that a layer can cost: each hook finds its device, as Fencewatch's do, and calls down.
 */
#include "chain/chain.h"

#include <stdlib.h>

static VKAPI_ATTR VkResult VKAPI_CALL pass_CreateInstance(const VkInstanceCreateInfo *info,
                                                          const VkAllocationCallbacks *allocator,
                                                          VkInstance *out)
{
    ChainInstance *instance = calloc(1, sizeof *instance);
    if (!instance)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = chain_create_instance(instance, info, allocator, out);
    if (result != VK_SUCCESS)
        free(instance);
    return result;
}

static VKAPI_ATTR void VKAPI_CALL pass_DestroyInstance(VkInstance handle,
                                                       const VkAllocationCallbacks *allocator)
{
    ChainInstance *instance = chain_instance(handle);
    chain_destroy_instance(instance, allocator);
    free(instance);
}

static VKAPI_ATTR VkResult VKAPI_CALL pass_CreateDevice(VkPhysicalDevice physical_device,
                                                        const VkDeviceCreateInfo *info,
                                                        const VkAllocationCallbacks *allocator,
                                                        VkDevice *out)
{
    ChainDevice *device = calloc(1, sizeof *device);
    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = chain_create_device(device, physical_device, info, allocator, out);
    if (result != VK_SUCCESS) {
        free(device);
        return result;
    }
    CHAIN_LOAD_DEVICE(device, CreateFence);
    CHAIN_LOAD_DEVICE(device, DestroyFence);
    CHAIN_LOAD_DEVICE(device, QueueSubmit);
    CHAIN_LOAD_DEVICE(device, WaitForFences);
    CHAIN_LOAD_DEVICE(device, ResetFences);
    CHAIN_LOAD_DEVICE(device, GetFenceStatus);
    CHAIN_LOAD_DEVICE(device, GetFenceFdKHR);
    CHAIN_LOAD_DEVICE(device, ImportFenceFdKHR);
    CHAIN_LOAD_DEVICE(device, WaitSemaphoresKHR);
    return VK_SUCCESS;
}

static VKAPI_ATTR void VKAPI_CALL pass_DestroyDevice(VkDevice handle,
                                                     const VkAllocationCallbacks *allocator)
{
    ChainDevice *device = chain_device(handle);
    chain_destroy_device(device, allocator);
    free(device);
}

static VKAPI_ATTR VkResult VKAPI_CALL pass_CreateFence(VkDevice device,
                                                       const VkFenceCreateInfo *info,
                                                       const VkAllocationCallbacks *allocator,
                                                       VkFence *out)
{
    return chain_device(device)->next.CreateFence(device, info, allocator, out);
}

static VKAPI_ATTR void VKAPI_CALL pass_DestroyFence(VkDevice device, VkFence fence,
                                                    const VkAllocationCallbacks *allocator)
{
    chain_device(device)->next.DestroyFence(device, fence, allocator);
}

static VKAPI_ATTR VkResult VKAPI_CALL pass_QueueSubmit(VkQueue queue, uint32_t count,
                                                       const VkSubmitInfo *batches, VkFence fence)
{
    return chain_queue_device(queue)->next.QueueSubmit(queue, count, batches, fence);
}

static VKAPI_ATTR VkResult VKAPI_CALL pass_WaitForFences(VkDevice device, uint32_t count,
                                                         const VkFence *fences, VkBool32 wait_all,
                                                         uint64_t timeout)
{
    return chain_device(device)->next.WaitForFences(device, count, fences, wait_all, timeout);
}

static VKAPI_ATTR VkResult VKAPI_CALL pass_ResetFences(VkDevice device, uint32_t count,
                                                       const VkFence *fences)
{
    return chain_device(device)->next.ResetFences(device, count, fences);
}

static VKAPI_ATTR VkResult VKAPI_CALL pass_GetFenceStatus(VkDevice device, VkFence fence)
{
    return chain_device(device)->next.GetFenceStatus(device, fence);
}

static VKAPI_ATTR VkResult VKAPI_CALL pass_GetFenceFdKHR(VkDevice device,
                                                         const VkFenceGetFdInfoKHR *info, int *fd)
{
    return chain_device(device)->next.GetFenceFdKHR(device, info, fd);
}

static VKAPI_ATTR VkResult VKAPI_CALL pass_ImportFenceFdKHR(VkDevice device,
                                                            const VkImportFenceFdInfoKHR *info)
{
    return chain_device(device)->next.ImportFenceFdKHR(device, info);
}

static VKAPI_ATTR VkResult VKAPI_CALL pass_WaitSemaphoresKHR(VkDevice device,
                                                             const VkSemaphoreWaitInfo *info,
                                                             uint64_t timeout)
{
    return chain_device(device)->next.WaitSemaphoresKHR(device, info, timeout);
}

#define HOOK(level, name) CHAIN_HOOK(name, pass_##name, level, NULL)

const Hook layer_hooks[] = {
    HOOK(HOOK_INSTANCE, CreateInstance),  HOOK(HOOK_INSTANCE, DestroyInstance),
    HOOK(HOOK_INSTANCE, CreateDevice),    HOOK(HOOK_DEVICE, DestroyDevice),
    HOOK(HOOK_DEVICE, CreateFence),       HOOK(HOOK_DEVICE, DestroyFence),
    HOOK(HOOK_DEVICE, QueueSubmit),       HOOK(HOOK_DEVICE, WaitForFences),
    HOOK(HOOK_DEVICE, ResetFences),       HOOK(HOOK_DEVICE, GetFenceStatus),
    HOOK(HOOK_DEVICE, GetFenceFdKHR),     HOOK(HOOK_DEVICE, ImportFenceFdKHR),
    HOOK(HOOK_DEVICE, WaitSemaphoresKHR), {0},
};
