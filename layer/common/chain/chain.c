#include "chain/chain.h"

#include <stdlib.h>
#include <string.h>

Registry chain_instances, chain_devices, chain_devices_by_key;

bool chain_has_extension(uint32_t count, const char *const *names, const char *name)
{
    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(names[i], name) == 0)
            return true;
    }
    return false;
}

const void *chain_find_structure(const void *next, VkStructureType type)
{
    const VkBaseInStructure *structure = next;
    for (int i = 0; structure && i < CHAIN_MAX_STRUCTURES; i++, structure = structure->pNext) {
        if (structure->sType == type)
            return structure;
    }
    return NULL;
}

/* The loader chains several structures of `type`; the instance and device kinds start alike. */
void *chain_find_links(const void *next, VkStructureType type)
{
    for (;;) {
        const VkLayerDeviceCreateInfo *info = chain_find_structure(next, type);
        if (!info || info->function == VK_LAYER_LINK_INFO)
            return (void *)info;
        next = info->pNext;
    }
}

VkResult chain_create_instance(ChainInstance *chain, const VkInstanceCreateInfo *info,
                               const VkAllocationCallbacks *allocator, VkInstance *handle)
{
    VkLayerInstanceCreateInfo *links =
        chain_find_links(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    if (!links || !links->u.pLayerInfo)
        return VK_ERROR_INITIALIZATION_FAILED;
    const VkLayerInstanceLink *link = links->u.pLayerInfo;
    links->u.pLayerInfo = link->pNext;

    chain->handle = VK_NULL_HANDLE;
    chain->is_above_khronos = false;
    chain->passed_layers = 0;
    chain->next.GetInstanceProcAddr = link->pfnNextGetInstanceProcAddr;
    chain->next_physical_proc_addr = link->pfnNextGetPhysicalDeviceProcAddr;
    if (!CHAIN_LOAD_INSTANCE(chain, CreateInstance))
        return VK_ERROR_INITIALIZATION_FAILED;
    /* Nothing may fail once the layers below have their instance: loader 1.3.239 frees the drivers'
     * twice if a layer destroys it and then fails. */
    RegistryPage *reserved = registry_reserve();
    if (!reserved)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = chain->next.CreateInstance(info, allocator, handle);
    if (result != VK_SUCCESS) {
        free(reserved);
        return result;
    }

    chain->handle = *handle;
    CHAIN_LOAD_INSTANCE(chain, DestroyInstance);
    registry_add_reserved(&chain_instances, chain_key(*handle), chain, reserved);
    return VK_SUCCESS;
}

void chain_destroy_instance(ChainInstance *chain, const VkAllocationCallbacks *allocator)
{
    registry_remove(&chain_instances, chain_key(chain->handle));
    chain->next.DestroyInstance(chain->handle, allocator);
}

VkResult chain_create_device(ChainDevice *chain, VkPhysicalDevice physical_device,
                             const VkDeviceCreateInfo *info, const VkAllocationCallbacks *allocator,
                             VkDevice *handle)
{
    VkLayerDeviceCreateInfo *links =
        chain_find_links(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    chain->instance = chain_instance(physical_device);
    if (!links || !links->u.pLayerInfo || !chain->instance)
        return VK_ERROR_INITIALIZATION_FAILED;
    const VkLayerDeviceLink *link = links->u.pLayerInfo;
    links->u.pLayerInfo = link->pNext;

    chain->forward_to = NULL;
    chain->next.GetDeviceProcAddr = link->pfnNextGetDeviceProcAddr;
    PFN_vkCreateDevice create = (PFN_vkCreateDevice)link->pfnNextGetInstanceProcAddr(
        chain->instance->handle, "vkCreateDevice");
    if (!create)
        return VK_ERROR_INITIALIZATION_FAILED;
    VkResult result = create(physical_device, info, allocator, handle);
    if (result != VK_SUCCESS)
        return result;

    chain->handle = *handle;
    CHAIN_LOAD_DEVICE(chain, DestroyDevice);
    if (registry_add(&chain_devices_by_key, chain_key(*handle), chain) &&
        registry_add(&chain_devices, *handle, chain))
        return VK_SUCCESS;
    chain_destroy_device(chain, allocator);
    return VK_ERROR_OUT_OF_HOST_MEMORY;
}

void chain_destroy_device(ChainDevice *chain, const VkAllocationCallbacks *allocator)
{
    /* First, because another thread may be given the same addresses as soon as they are free. */
    registry_remove(&chain_devices, chain->handle);
    registry_remove(&chain_devices_by_key, chain_key(chain->handle));
    chain->next.DestroyDevice(chain->handle, allocator);
}
