/* The entry points that the loader sees. They keep the layer below the validation layer.
 *
 * Some loaders stack the layers of VK_INSTANCE_LAYERS in the order in which they find the
 * manifests. Above the validation layer, this one would hide every export and import from it. So
 * there it steps aside: it forwards everything, and links its real entry points into the chain
 * just below the validation layer. */
#include "emulation/hooks.h"
#include "emulation/layer.h"
#include "os/call_site.h"

#include <stdlib.h>
#include <string.h>

#define VALIDATION_LAYER "VK_LAYER_FENCEWATCH_validation"
#define VALIDATION_LIBRARY "VkLayer_fencewatch_validation."

/* By chain_key(), for each instance and device where the layer has stepped aside: the EntryPoints
 * of the next layer. */
static Registry bypasses;

static const EntryPoints *entry_points_for(const void *dispatchable)
{
    const EntryPoints *next = registry_find(&bypasses, chain_key(dispatchable));
    return next ? next : &chain_entry_points;
}

/* Returns what entry_points_for() gave until now. */
static EntryPoints remove_bypass(const void *dispatchable)
{
    EntryPoints next = *entry_points_for(dispatchable);
    void *kept = registry_find(&bypasses, chain_key(dispatchable));
    if (kept)
        registry_remove(&bypasses, chain_key(dispatchable));
    free(kept);
    return next;
}

static bool is_validation(PFN_vkGetInstanceProcAddr function)
{
    OsModule module;
    return os_find_module((const void *)function, &module) &&
           strstr(module.path, VALIDATION_LIBRARY);
}

static bool asked_to_stay_above(const VkInstanceCreateInfo *info)
{
    const char *const *names = info->ppEnabledLayerNames;
    for (uint32_t i = 0; i < info->enabledLayerCount; i++) {
        if (strcmp(names[i], VALIDATION_LAYER) == 0)
            return chain_has_extension(i, names, LAYER_NAME);
    }
    return false;
}

static VKAPI_ATTR VkResult VKAPI_CALL create_instance(const VkInstanceCreateInfo *info,
                                                      const VkAllocationCallbacks *allocator,
                                                      VkInstance *handle)
{
    VkLayerInstanceCreateInfo *links =
        chain_find_links(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    VkLayerInstanceLink *validation = links ? links->u.pLayerInfo : NULL;
    while (validation && !is_validation(validation->pfnNextGetInstanceProcAddr))
        validation = validation->pNext;
    if (!validation || asked_to_stay_above(info))
        return emulate_CreateInstance(info, allocator, handle);
    EntryPoints *next = calloc(1, sizeof *next);
    RegistryPage *reserved = next ? registry_reserve() : NULL; /* see chain_create_instance() */
    if (!reserved) {
        free(next);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }

    VkLayerInstanceLink real = {validation->pNext, chain_entry_points.instance,
                                chain_entry_points.physical};
    validation->pNext = &real;
    const VkLayerInstanceLink *link = links->u.pLayerInfo;
    links->u.pLayerInfo = link->pNext;
    *next = (EntryPoints){link->pfnNextGetInstanceProcAddr, link->pfnNextGetPhysicalDeviceProcAddr,
                          NULL};
    VkResult result =
        ((PFN_vkCreateInstance)next->instance(NULL, "vkCreateInstance"))(info, allocator, handle);
    validation->pNext = real.pNext;
    if (result == VK_SUCCESS) {
        registry_add_reserved(&bypasses, chain_key(*handle), next, reserved);
        return VK_SUCCESS;
    }
    free(reserved);
    free(next);
    return result;
}

static VKAPI_ATTR void VKAPI_CALL destroy_instance(VkInstance handle,
                                                   const VkAllocationCallbacks *allocator)
{
    if (handle)
        ((PFN_vkDestroyInstance)remove_bypass(handle).instance(handle, "vkDestroyInstance"))(
            handle, allocator);
}

static VKAPI_ATTR VkResult VKAPI_CALL create_device(VkPhysicalDevice physical_device,
                                                    const VkDeviceCreateInfo *info,
                                                    const VkAllocationCallbacks *allocator,
                                                    VkDevice *handle)
{
    if (entry_points_for(physical_device) == &chain_entry_points)
        return emulate_CreateDevice(physical_device, info, allocator, handle);
    VkLayerDeviceCreateInfo *links =
        chain_find_links(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    VkLayerDeviceLink *validation = links ? links->u.pLayerInfo : NULL;
    while (validation && !is_validation(validation->pfnNextGetInstanceProcAddr))
        validation = validation->pNext;
    if (!validation)
        return VK_ERROR_INITIALIZATION_FAILED;
    EntryPoints *next = calloc(1, sizeof *next);
    if (!next)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    VkLayerDeviceLink real = {validation->pNext, chain_entry_points.instance,
                              chain_entry_points.device};
    validation->pNext = &real;
    const VkLayerDeviceLink *link = links->u.pLayerInfo;
    links->u.pLayerInfo = link->pNext;
    *next = (EntryPoints){link->pfnNextGetInstanceProcAddr, NULL, link->pfnNextGetDeviceProcAddr};
    VkInstance instance = chain_instance(physical_device)->handle;
    VkResult result = ((PFN_vkCreateDevice)next->instance(instance, "vkCreateDevice"))(
        physical_device, info, allocator, handle);
    validation->pNext = real.pNext;
    if (result == VK_SUCCESS && !registry_add(&bypasses, chain_key(*handle), next)) {
        ((PFN_vkDestroyDevice)next->device(*handle, "vkDestroyDevice"))(*handle, allocator);
        result = VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    if (result != VK_SUCCESS)
        free(next);
    return result;
}

static VKAPI_ATTR void VKAPI_CALL destroy_device(VkDevice handle,
                                                 const VkAllocationCallbacks *allocator)
{
    if (handle)
        ((PFN_vkDestroyDevice)remove_bypass(handle).device(handle, "vkDestroyDevice"))(handle,
                                                                                       allocator);
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL device_proc_addr(VkDevice handle, const char *name)
{
    if (name && strcmp(name, "vkGetDeviceProcAddr") == 0)
        return (PFN_vkVoidFunction)device_proc_addr;
    if (name && strcmp(name, "vkDestroyDevice") == 0)
        return (PFN_vkVoidFunction)destroy_device;
    return entry_points_for(handle)->device(handle, name);
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL physical_proc_addr(VkInstance handle,
                                                                   const char *name)
{
    PFN_GetPhysicalDeviceProcAddr next = entry_points_for(handle)->physical;
    return next ? next(handle, name) : NULL;
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL instance_proc_addr(VkInstance handle,
                                                                   const char *name)
{
    static const struct {
        const char *name;
        PFN_vkVoidFunction function;
    } own[] = {
        {"vkGetInstanceProcAddr", (PFN_vkVoidFunction)instance_proc_addr},
        {"vk_layerGetPhysicalDeviceProcAddr", (PFN_vkVoidFunction)physical_proc_addr},
        {"vkGetDeviceProcAddr", (PFN_vkVoidFunction)device_proc_addr},
        {"vkCreateInstance", (PFN_vkVoidFunction)create_instance},
        {"vkDestroyInstance", (PFN_vkVoidFunction)destroy_instance},
        {"vkCreateDevice", (PFN_vkVoidFunction)create_device},
        {"vkDestroyDevice", (PFN_vkVoidFunction)destroy_device},
    };
    for (size_t i = 0; name && i < COUNT_OF(own); i++) {
        if (strcmp(name, own[i].name) == 0)
            return own[i].function;
    }
    return entry_points_for(handle)->instance(handle, name);
}

const EntryPoints front_entry_points = {instance_proc_addr, physical_proc_addr, device_proc_addr};
