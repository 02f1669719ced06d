/* Instances, devices and fences come and go. */
#include "emulation/capabilities.h"
#include "emulation/handles.h"
#include "emulation/hooks.h"
#include "emulation/splice.h"
#include "os/output.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINE_CAPACITY = 2048 /* more than any warning takes */
};

/* Not through stdio: with a closed pipe as stderr, that would end the program. */
static void print_warning(void *context, const char *text)
{
    (void)context;
    char line[LINE_CAPACITY];
    (void)snprintf(line, sizeof line, LAYER_NAME ": %s\n", text);
    os_global_lock(OS_LOCK_LOG);
    os_write_stderr(line, strlen(line));
    os_global_unlock(OS_LOCK_LOG);
}

static PFN_vkGetPhysicalDeviceProperties2 choose_uuid_query(const InstanceDispatch *next,
                                                            const VkInstanceCreateInfo *info)
{
    uint32_t count = info->enabledExtensionCount;
    const char *const *names = info->ppEnabledExtensionNames;
    if (chain_has_extension(count, names, VK_KHR_EXTERNAL_FENCE_CAPABILITIES_EXTENSION_NAME) &&
        chain_has_extension(count, names, VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME))
        return next->GetPhysicalDeviceProperties2KHR;
    bool core = info->pApplicationInfo && info->pApplicationInfo->apiVersion >= VK_API_VERSION_1_1;
    return core ? next->GetPhysicalDeviceProperties2 : NULL;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_CreateInstance(const VkInstanceCreateInfo *info,
                                                      const VkAllocationCallbacks *allocator,
                                                      VkInstance *handle)
{
    Instance *instance = calloc(1, sizeof *instance);
    if (!instance)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = chain_create_instance(&instance->chain, info, allocator, handle);
    if (result != VK_SUCCESS) {
        free(instance);
        return result;
    }
    CHAIN_LOAD_INSTANCE(&instance->chain, EnumerateDeviceExtensionProperties);
    CHAIN_LOAD_INSTANCE(&instance->chain, GetPhysicalDeviceProperties2);
    CHAIN_LOAD_INSTANCE(&instance->chain, GetPhysicalDeviceProperties2KHR);
    instance->get_uuids = choose_uuid_query(&instance->chain.next, info);
    emulation_settings_load(&instance->settings, info, print_warning, NULL);
    instance->settings.handle_types &= EMULATED_TYPES;
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL emulate_DestroyInstance(VkInstance handle,
                                                   const VkAllocationCallbacks *allocator)
{
    Instance *instance = instance_of(handle);
    if (!instance)
        return;
    chain_destroy_instance(&instance->chain, allocator);
    emulation_settings_free(&instance->settings);
    free(instance);
}

static void load_device_functions(ChainDevice *chain)
{
    CHAIN_LOAD_DEVICE(chain, CreateFence);
    CHAIN_LOAD_DEVICE(chain, DestroyFence);
    CHAIN_LOAD_DEVICE(chain, ResetFences);
    CHAIN_LOAD_DEVICE(chain, WaitForFences);
    CHAIN_LOAD_DEVICE(chain, GetFenceStatus);
    CHAIN_LOAD_DEVICE(chain, QueueSubmit);
    CHAIN_LOAD_DEVICE(chain, QueueSubmit2);
    CHAIN_LOAD_DEVICE(chain, QueueSubmit2KHR);
    CHAIN_LOAD_DEVICE(chain, QueueBindSparse);
    CHAIN_LOAD_DEVICE(chain, QueuePresentKHR);
    CHAIN_LOAD_DEVICE(chain, AcquireNextImageKHR);
    CHAIN_LOAD_DEVICE(chain, AcquireNextImage2KHR);
    CHAIN_LOAD_DEVICE(chain, QueueWaitIdle);
    CHAIN_LOAD_DEVICE(chain, DeviceWaitIdle);
    CHAIN_LOAD_DEVICE(chain, WaitSemaphores);
    CHAIN_LOAD_DEVICE(chain, WaitSemaphoresKHR);
    CHAIN_LOAD_DEVICE(chain, GetSemaphoreCounterValue);
    CHAIN_LOAD_DEVICE(chain, GetSemaphoreCounterValueKHR);
}

static VkResult create_driver_device(Device *device, VkPhysicalDevice physical_device,
                                     VkDeviceCreateInfo info,
                                     const VkAllocationCallbacks *allocator, VkDevice *handle)
{
    const char **names = calloc((size_t)info.enabledExtensionCount + 1, sizeof *names);
    if (!names)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < info.enabledExtensionCount; i++)
        names[i] = info.ppEnabledExtensionNames[i];
    info.ppEnabledExtensionNames = names;
    VkResult result =
        capabilities_filter_extensions(physical_device, names, &info.enabledExtensionCount);
    if (result == VK_SUCCESS)
        result = chain_create_device(&device->chain, physical_device, &info, allocator, handle);
    free(names);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_CreateDevice(VkPhysicalDevice physical_device,
                                                    const VkDeviceCreateInfo *info,
                                                    const VkAllocationCallbacks *allocator,
                                                    VkDevice *handle)
{
    Device *device = calloc(1, sizeof *device);
    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = create_driver_device(device, physical_device, *info, allocator, handle);
    if (result != VK_SUCCESS) {
        free(device);
        return result;
    }
    load_device_functions(&device->chain);
    const Instance *instance = instance_of(physical_device);
    device->settings = &instance->settings;
    device->extension_enabled = chain_has_extension(
        info->enabledExtensionCount, info->ppEnabledExtensionNames, EMULATED_EXTENSION);
    if (device->extension_enabled)
        device->uuids = capabilities_uuids(instance, physical_device);
    signals_init(&device->signals, &device->chain);
    handles_prepare_process();
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL emulate_DestroyDevice(VkDevice handle,
                                                 const VkAllocationCallbacks *allocator)
{
    Device *device = device_of(handle);
    if (!device)
        return;
    signals_destroy(&device->signals);
    emulation_lock();
    fence_forget_all(&device->fences);
    emulation_unlock();
    chain_destroy_device(&device->chain, allocator);
    free(device);
}

static VkResult create_driver_fence(const Device *device, VkFenceCreateInfo info,
                                    const VkAllocationCallbacks *allocator, VkFence *fence)
{
    Splice splices[2];
    info.pNext = splice_out(&splices[0], info.pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO);
    info.pNext =
        splice_out(&splices[1], info.pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR);
    VkResult result = device->chain.next.CreateFence(device->chain.handle, &info, allocator, fence);
    splice_undo(&splices[1]);
    splice_undo(&splices[0]);
    return result;
}

static VkResult attach_first_payload(Device *device, const VkFenceCreateInfo *info,
                                     VkExternalFenceHandleTypeFlags types, VkFence fence)
{
    emulation_lock();
    Payload *payload = payload_create(types, info->flags & VK_FENCE_CREATE_SIGNALED_BIT);
    VkResult result = payload ? handles_prepare_payload(device, payload, info->pNext)
                              : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result == VK_SUCCESS)
        result = handles_attach(device, fence, payload, 0);
    payload_release(payload);
    emulation_unlock();
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_CreateFence(VkDevice handle, const VkFenceCreateInfo *info,
                                                   const VkAllocationCallbacks *allocator,
                                                   VkFence *fence)
{
    Device *device = device_of(handle);
    const VkExportFenceCreateInfo *export =
        chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO);
    VkExternalFenceHandleTypeFlags types =
        export ? export->handleTypes & device->settings->handle_types : 0;
    VkResult result = create_driver_fence(device, *info, allocator, fence);
    if (result != VK_SUCCESS || !types)
        return result;
    result = attach_first_payload(device, info, types, *fence);
    if (result != VK_SUCCESS) {
        device->chain.next.DestroyFence(handle, *fence, allocator);
        *fence = VK_NULL_HANDLE;
    }
    return result;
}

VKAPI_ATTR void VKAPI_CALL emulate_DestroyFence(VkDevice handle, VkFence fence,
                                                const VkAllocationCallbacks *allocator)
{
    Device *device = device_of(handle);
    if (device->fences.count) {
        emulation_lock();
        fence_forget(&device->fences, fence);
        emulation_unlock();
    }
    device->chain.next.DestroyFence(handle, fence, allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_ResetFences(VkDevice handle, uint32_t count,
                                                   const VkFence *fences)
{
    Device *device = device_of(handle);
    VkResult result = device->chain.next.ResetFences(handle, count, fences);
    if (result != VK_SUCCESS || !device->fences.count)
        return result;
    emulation_lock();
    for (uint32_t i = 0; i < count; i++)
        fence_reset(&device->fences, fences[i]);
    emulation_unlock();
    return VK_SUCCESS;
}
