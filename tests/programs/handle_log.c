/* A layer that shows whether a program really passed handles around. For each fd export or import,
 * it appends "PROGRAM COMMAND" or "PROGRAM COMMAND-failed" to the file that HANDLE_LOG names. */
#include "chain/chain.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static VkResult logged(const char *command, VkResult result)
{
    const char *path = secure_getenv("HANDLE_LOG");
    FILE *log = path ? fopen(path, "ae") : NULL;
    if (log) {
        (void)fprintf(log, "%s %s%s\n", program_invocation_short_name, command,
                      result == VK_SUCCESS ? "" : "-failed");
        (void)fclose(log);
    }
    return result;
}

static VKAPI_ATTR VkResult VKAPI_CALL export_fence(VkDevice device, const VkFenceGetFdInfoKHR *info,
                                                   int *fd)
{
    return logged("vkGetFenceFdKHR", chain_device(device)->next.GetFenceFdKHR(device, info, fd));
}

static VKAPI_ATTR VkResult VKAPI_CALL import_fence(VkDevice device,
                                                   const VkImportFenceFdInfoKHR *info)
{
    return logged("vkImportFenceFdKHR", chain_device(device)->next.ImportFenceFdKHR(device, info));
}

static VKAPI_ATTR VkResult VKAPI_CALL export_semaphore(VkDevice device,
                                                       const VkSemaphoreGetFdInfoKHR *info, int *fd)
{
    return logged("vkGetSemaphoreFdKHR",
                  chain_device(device)->next.GetSemaphoreFdKHR(device, info, fd));
}

static VKAPI_ATTR VkResult VKAPI_CALL import_semaphore(VkDevice device,
                                                       const VkImportSemaphoreFdInfoKHR *info)
{
    return logged("vkImportSemaphoreFdKHR",
                  chain_device(device)->next.ImportSemaphoreFdKHR(device, info));
}

/* A shared timeline is exported once, so its frames show only as waits. */
static VKAPI_ATTR VkResult VKAPI_CALL wait_semaphores(VkDevice device,
                                                      const VkSemaphoreWaitInfo *info,
                                                      uint64_t timeout)
{
    const DeviceDispatch *next = &chain_device(device)->next;
    VkResult result = (next->WaitSemaphoresKHR ? next->WaitSemaphoresKHR
                                               : next->WaitSemaphores)(device, info, timeout);
    return result == VK_TIMEOUT ? result : logged("vkWaitSemaphores", result);
}

static VKAPI_ATTR VkResult VKAPI_CALL create_instance(const VkInstanceCreateInfo *info,
                                                      const VkAllocationCallbacks *allocator,
                                                      VkInstance *handle)
{
    ChainInstance *chain = calloc(1, sizeof *chain);
    VkResult result =
        chain ? chain_create_instance(chain, info, allocator, handle) : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result != VK_SUCCESS)
        free(chain);
    return result;
}

static VKAPI_ATTR void VKAPI_CALL destroy_instance(VkInstance handle,
                                                   const VkAllocationCallbacks *allocator)
{
    ChainInstance *chain = chain_instance(handle);
    if (chain)
        chain_destroy_instance(chain, allocator);
    free(chain);
}

static VKAPI_ATTR VkResult VKAPI_CALL create_device(VkPhysicalDevice physical_device,
                                                    const VkDeviceCreateInfo *info,
                                                    const VkAllocationCallbacks *allocator,
                                                    VkDevice *handle)
{
    ChainDevice *chain = calloc(1, sizeof *chain);
    VkResult result = chain ? chain_create_device(chain, physical_device, info, allocator, handle)
                            : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result != VK_SUCCESS) {
        free(chain);
        return result;
    }
    CHAIN_LOAD_DEVICE(chain, GetFenceFdKHR);
    CHAIN_LOAD_DEVICE(chain, ImportFenceFdKHR);
    CHAIN_LOAD_DEVICE(chain, GetSemaphoreFdKHR);
    CHAIN_LOAD_DEVICE(chain, ImportSemaphoreFdKHR);
    CHAIN_LOAD_DEVICE(chain, WaitSemaphores);
    CHAIN_LOAD_DEVICE(chain, WaitSemaphoresKHR);
    return VK_SUCCESS;
}

static VKAPI_ATTR void VKAPI_CALL destroy_device(VkDevice handle,
                                                 const VkAllocationCallbacks *allocator)
{
    ChainDevice *chain = chain_device(handle);
    if (chain)
        chain_destroy_device(chain, allocator);
    free(chain);
}

const Hook layer_hooks[] = {
    CHAIN_HOOK(CreateInstance, create_instance, HOOK_INSTANCE, NULL),
    CHAIN_HOOK(DestroyInstance, destroy_instance, HOOK_INSTANCE, NULL),
    CHAIN_HOOK(CreateDevice, create_device, HOOK_INSTANCE, NULL),
    CHAIN_HOOK(DestroyDevice, destroy_device, HOOK_DEVICE, NULL),
    CHAIN_HOOK(GetFenceFdKHR, export_fence, HOOK_DEVICE, NULL),
    CHAIN_HOOK(ImportFenceFdKHR, import_fence, HOOK_DEVICE, NULL),
    CHAIN_HOOK(GetSemaphoreFdKHR, export_semaphore, HOOK_DEVICE, NULL),
    CHAIN_HOOK(ImportSemaphoreFdKHR, import_semaphore, HOOK_DEVICE, NULL),
    CHAIN_HOOK(WaitSemaphores, wait_semaphores, HOOK_DEVICE, NULL),
    CHAIN_HOOK(WaitSemaphoresKHR, wait_semaphores, HOOK_DEVICE, NULL),
    {0},
};
