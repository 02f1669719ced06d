#include "chain/order.h"

#include "names.h"
#include "os/call_site.h"
#include "os/environment.h"

#include <stdlib.h>
#include <string.h>

enum {
    LAYER_KHRONOS = 1 << 0,
    LAYER_VALIDATION = 1 << 1,
    LAYER_EMULATION = 1 << 2,
};

/* A link does not name its layer, so it is known by its library's file name. 0 for any other. */
static unsigned layer_of(PFN_vkGetInstanceProcAddr function)
{
    OsModule module;
    if (!os_find_module((const void *)function, &module))
        return 0;
    const char *file = os_file_name(module.path);
    if (strstr(file, "VkLayer_khronos_validation"))
        return LAYER_KHRONOS;
    if (strstr(file, "VkLayer_fencewatch_validation"))
        return LAYER_VALIDATION;
    return strstr(file, "VkLayer_fencewatch_emulation") ? LAYER_EMULATION : 0;
}

static bool is_under_launcher(void)
{
    char *log = os_getenv(LAUNCHER_LOG_VARIABLE);
    bool is_set = log != NULL;
    free(log);
    return is_set;
}

static bool lists_emulation_first(const VkInstanceCreateInfo *info)
{
    const char *const *names = info->ppEnabledLayerNames;
    for (uint32_t i = 0; i < info->enabledLayerCount; i++) {
        if (strcmp(names[i], VALIDATION_LAYER_NAME) == 0)
            return chain_has_extension(i, names, EMULATION_LAYER_NAME);
    }
    return false;
}

/* Those of the layers `below` that belong above this one. */
static unsigned layers_to_pass(const VkInstanceCreateInfo *info, unsigned below)
{
    if (!below || layer_of(chain_entry_points.instance) != LAYER_EMULATION)
        return 0;
    if (below & LAYER_KHRONOS && is_under_launcher())
        return LAYER_KHRONOS | LAYER_VALIDATION;
    return below & LAYER_VALIDATION && !lists_emulation_first(info) ? LAYER_VALIDATION : 0;
}

/* Returns the layers that are left. A layer with no function for physical devices has that of the
 * next in its link, which may be ours. */
static unsigned unlink_self_from_instance(VkLayerInstanceLink **place)
{
    unsigned below = 0;
    while (*place) {
        VkLayerInstanceLink *link = *place;
        if (link->pfnNextGetInstanceProcAddr == order_entry_points.instance) {
            *place = link->pNext;
            continue;
        }
        for (const VkLayerInstanceLink *next = link->pNext;
             next && link->pfnNextGetPhysicalDeviceProcAddr == order_entry_points.physical;
             next = next->pNext)
            link->pfnNextGetPhysicalDeviceProcAddr = next->pfnNextGetPhysicalDeviceProcAddr;
        below |= layer_of(link->pfnNextGetInstanceProcAddr);
        place = &link->pNext;
    }
    return below;
}

static void unlink_self_from_device(VkLayerDeviceLink **place)
{
    while (*place) {
        if ((*place)->pfnNextGetInstanceProcAddr == order_entry_points.instance)
            *place = (*place)->pNext;
        else
            place = &(*place)->pNext;
    }
}

static VkLayerInstanceLink *last_instance_link(VkLayerInstanceLink *link, unsigned layers)
{
    VkLayerInstanceLink *last = NULL;
    for (; layers && link; link = link->pNext) {
        if (layer_of(link->pfnNextGetInstanceProcAddr) & layers)
            last = link;
    }
    return last;
}

static VkLayerDeviceLink *last_device_link(VkLayerDeviceLink *link, unsigned layers)
{
    VkLayerDeviceLink *last = NULL;
    for (; layers && link; link = link->pNext) {
        if (layer_of(link->pfnNextGetInstanceProcAddr) & layers)
            last = link;
    }
    return last;
}

VkLayerDeviceLink *order_khronos_link(const VkDeviceCreateInfo *info)
{
    const VkLayerDeviceCreateInfo *links =
        chain_find_links(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    return links ? last_device_link(links->u.pLayerInfo, LAYER_KHRONOS) : NULL;
}

static VKAPI_ATTR VkResult VKAPI_CALL create_instance(const VkInstanceCreateInfo *info,
                                                      const VkAllocationCallbacks *allocator,
                                                      VkInstance *handle)
{
    VkLayerInstanceCreateInfo *links =
        chain_find_links(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    const unsigned below = links ? unlink_self_from_instance(&links->u.pLayerInfo) : 0;
    VkLayerInstanceLink *first = links ? links->u.pLayerInfo : NULL;
    unsigned passed = layers_to_pass(info, below);
    VkLayerInstanceLink *last = last_instance_link(first, passed);
    if (!last) {
        PFN_vkVoidFunction hook = chain_entry_points.instance(NULL, "vkCreateInstance");
        VkResult result = ((PFN_vkCreateInstance)hook)(info, allocator, handle);
        if (result == VK_SUCCESS && below & LAYER_KHRONOS)
            chain_instance(*handle)->is_above_khronos = is_under_launcher();
        return result;
    }

    VkLayerInstanceLink own = {last->pNext, chain_entry_points.instance,
                               chain_entry_points.physical};
    last->pNext = &own;
    links->u.pLayerInfo = first->pNext;
    PFN_vkVoidFunction create = first->pfnNextGetInstanceProcAddr(NULL, "vkCreateInstance");
    VkResult result = ((PFN_vkCreateInstance)create)(info, allocator, handle);
    last->pNext = own.pNext;

    ChainInstance *instance = result == VK_SUCCESS ? chain_instance(*handle) : NULL;
    if (instance) {
        instance->passed_layers = passed;
        instance->forward_to = (EntryPoints){first->pfnNextGetInstanceProcAddr,
                                             first->pfnNextGetPhysicalDeviceProcAddr, NULL};
    }
    return result;
}

/* By the loader's key, since a layer in between may wrap the handle. */
static ChainDevice *find_device(VkDevice handle)
{
    return registry_find(&chain_devices_by_key, chain_key(handle));
}

static VKAPI_ATTR VkResult VKAPI_CALL create_device(VkPhysicalDevice physical_device,
                                                    const VkDeviceCreateInfo *info,
                                                    const VkAllocationCallbacks *allocator,
                                                    VkDevice *handle)
{
    const ChainInstance *instance = chain_instance(physical_device);
    VkLayerDeviceCreateInfo *links =
        chain_find_links(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    if (links)
        unlink_self_from_device(&links->u.pLayerInfo);
    VkLayerDeviceLink *first = links ? links->u.pLayerInfo : NULL;
    VkLayerDeviceLink *last = instance ? last_device_link(first, instance->passed_layers) : NULL;
    if (!last) {
        PFN_vkVoidFunction hook = chain_entry_points.instance(NULL, "vkCreateDevice");
        return ((PFN_vkCreateDevice)hook)(physical_device, info, allocator, handle);
    }

    VkLayerDeviceLink own = {last->pNext, chain_entry_points.instance, chain_entry_points.device};
    last->pNext = &own;
    links->u.pLayerInfo = first->pNext;
    PFN_vkVoidFunction create =
        first->pfnNextGetInstanceProcAddr(instance->handle, "vkCreateDevice");
    VkResult result = ((PFN_vkCreateDevice)create)(physical_device, info, allocator, handle);
    last->pNext = own.pNext;

    ChainDevice *device = result == VK_SUCCESS ? find_device(*handle) : NULL;
    if (device)
        device->forward_to = first->pfnNextGetDeviceProcAddr;
    return result;
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL device_proc_addr(VkDevice handle, const char *name)
{
    const ChainDevice *device = find_device(handle);
    return (device && device->forward_to ? device->forward_to : chain_entry_points.device)(handle,
                                                                                           name);
}

static const EntryPoints *entry_points_of(VkInstance handle)
{
    const ChainInstance *instance = chain_instance(handle);
    return instance && instance->passed_layers ? &instance->forward_to : &chain_entry_points;
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL physical_proc_addr(VkInstance handle,
                                                                   const char *name)
{
    PFN_GetPhysicalDeviceProcAddr next = entry_points_of(handle)->physical;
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
        {"vkCreateDevice", (PFN_vkVoidFunction)create_device},
    };
    for (size_t i = 0; name && i < COUNT_OF(own); i++) {
        if (strcmp(name, own[i].name) == 0)
            return own[i].function;
    }
    return entry_points_of(handle)->instance(handle, name);
}

const EntryPoints order_entry_points = {instance_proc_addr, physical_proc_addr, device_proc_addr};
