/* A layer that shows whether a program really passed handles around. For each fd export or import,
 * it appends "PROGRAM COMMAND" or "PROGRAM COMMAND-failed" to the file that HANDLE_LOG names.
 *
 * It also plants a mistake: with DROPPED_RESET=N, each process's Nth vkResetFences does nothing. */
#include "chain/chain.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static int log_fd = -1;
static _Atomic long resets_until_dropped;

/* Before the program can enter a sandbox. */
__attribute__((constructor)) static void read_environment(void)
{
    const char *path = secure_getenv("HANDLE_LOG");
    const char *dropped = secure_getenv("DROPPED_RESET");
    log_fd = path ? open(path, O_WRONLY | O_APPEND | O_CLOEXEC) : -1;
    resets_until_dropped = dropped ? strtol(dropped, NULL, 10) : 0;
}

__attribute__((destructor)) static void close_log(void)
{
    close(log_fd);
}

static VkResult logged(const char *command, VkResult result)
{
    char line[128];
    const int size = snprintf(line, sizeof line, "%.*s %s%s\n", 32, program_invocation_short_name,
                              command, result == VK_SUCCESS ? "" : "-failed");
    (void)!write(log_fd, line, (size_t)size);
    return result;
}

static VKAPI_ATTR VkResult VKAPI_CALL reset_fences(VkDevice device, uint32_t count,
                                                   const VkFence *fences)
{
    if (--resets_until_dropped != 0)
        return chain_device(device)->next.ResetFences(device, count, fences);
    return logged(access("/", R_OK) == 0 ? "dropped" : "dropped-in-sandbox", VK_SUCCESS);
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
    CHAIN_LOAD_DEVICE(chain, ResetFences);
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
    CHAIN_HOOK(ResetFences, reset_fences, HOOK_DEVICE, NULL),
    CHAIN_HOOK(GetFenceFdKHR, export_fence, HOOK_DEVICE, NULL),
    CHAIN_HOOK(ImportFenceFdKHR, import_fence, HOOK_DEVICE, NULL),
    CHAIN_HOOK(GetSemaphoreFdKHR, export_semaphore, HOOK_DEVICE, NULL),
    CHAIN_HOOK(ImportSemaphoreFdKHR, import_semaphore, HOOK_DEVICE, NULL),
    CHAIN_HOOK(WaitSemaphores, wait_semaphores, HOOK_DEVICE, NULL),
    CHAIN_HOOK(WaitSemaphoresKHR, wait_semaphores, HOOK_DEVICE, NULL),
    {0},
};
