/* Instances and devices come and go. */
#include "emulation/hooks/capabilities.h"
#include "emulation/hooks/extensions.h"
#include "emulation/hooks/external.h"
#include "emulation/hooks/hooks.h"

#include <stdlib.h>

static void choose_queries(Instance *instance, const VkInstanceCreateInfo *info)
{
    const InstanceDispatch *next = &instance->chain.next;
    if (info->pApplicationInfo && info->pApplicationInfo->apiVersion >= VK_API_VERSION_1_1) {
        instance->get_uuids = next->GetPhysicalDeviceProperties2;
        instance->get_semaphore_properties = next->GetPhysicalDeviceExternalSemaphoreProperties;
    }
    uint32_t count = info->enabledExtensionCount;
    const char *const *names = info->ppEnabledExtensionNames;
    bool fences =
        chain_has_extension(count, names, VK_KHR_EXTERNAL_FENCE_CAPABILITIES_EXTENSION_NAME);
    bool semaphores =
        chain_has_extension(count, names, VK_KHR_EXTERNAL_SEMAPHORE_CAPABILITIES_EXTENSION_NAME);
    if (semaphores)
        instance->get_semaphore_properties = next->GetPhysicalDeviceExternalSemaphorePropertiesKHR;
    if ((fences || semaphores) &&
        chain_has_extension(count, names, VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME))
        instance->get_uuids = next->GetPhysicalDeviceProperties2KHR;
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
    CHAIN_LOAD_INSTANCE(&instance->chain, GetPhysicalDeviceExternalSemaphoreProperties);
    CHAIN_LOAD_INSTANCE(&instance->chain, GetPhysicalDeviceExternalSemaphorePropertiesKHR);
    choose_queries(instance, info);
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
    CHAIN_LOAD_DEVICE(chain, CreateSemaphore);
    CHAIN_LOAD_DEVICE(chain, DestroySemaphore);
#ifdef _WIN32
    CHAIN_LOAD_DEVICE(chain, GetSemaphoreWin32HandleKHR);
    CHAIN_LOAD_DEVICE(chain, ImportSemaphoreWin32HandleKHR);
#else
    CHAIN_LOAD_DEVICE(chain, GetSemaphoreFdKHR);
    CHAIN_LOAD_DEVICE(chain, ImportSemaphoreFdKHR);
#endif
    CHAIN_LOAD_DEVICE(chain, SignalSemaphore);
    CHAIN_LOAD_DEVICE(chain, SignalSemaphoreKHR);
    CHAIN_LOAD_DEVICE(chain, WaitSemaphores);
    CHAIN_LOAD_DEVICE(chain, WaitSemaphoresKHR);
    CHAIN_LOAD_DEVICE(chain, GetSemaphoreCounterValue);
    CHAIN_LOAD_DEVICE(chain, GetSemaphoreCounterValueKHR);
}

static void note_driver_semaphore_types(Device *device, VkPhysicalDevice physical_device)
{
    for (PayloadKind kind = KIND_BINARY_SEMAPHORE; kind < KIND_COUNT; kind++)
        device->driver_semaphore_types[kind] = capabilities_of_driver(physical_device, kind);
}

static VkResult create_driver_device(Device *device, VkPhysicalDevice physical_device,
                                     VkDeviceCreateInfo info,
                                     const VkAllocationCallbacks *allocator, VkDevice *handle)
{
    Scratch scratch = {0};
    SemaphoreSupport semaphores = extensions_for_driver(physical_device, &info, &scratch);
    device->emulates_semaphores = semaphores.emulated;
    if (semaphores.emulated && semaphores.in_driver)
        note_driver_semaphore_types(device, physical_device);
    VkResult result = scratch.result;
    if (result == VK_SUCCESS)
        result = chain_create_device(&device->chain, physical_device, &info, allocator, handle);
    scratch_free(&scratch);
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
    device->emulates_fences = chain_has_extension(
        info->enabledExtensionCount, info->ppEnabledExtensionNames, EMULATED_EXTENSION);
    device->chain.hides_timeline_commands =
        device->emulates_semaphores &&
        !chain_has_extension(info->enabledExtensionCount, info->ppEnabledExtensionNames,
                             VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME);
    if (device->emulates_fences || device->emulates_semaphores)
        device->uuids = capabilities_uuids(instance, physical_device);
    signals_init(&device->signals, &device->chain);
    external_prepare_process();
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
    object_forget_all(&device->fences);
    object_forget_all(&device->semaphores);
    emulation_unlock();
    chain_destroy_device(&device->chain, allocator);
    free(device);
}
