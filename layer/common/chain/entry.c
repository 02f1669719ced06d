/* What the loader calls: version negotiation and the proc address functions. */
#include "chain/order.h"

#include <string.h>

#ifdef _WIN32
#define EXPORT /* see exports.def */
#else
#define EXPORT __attribute__((visibility("default")))
#endif

enum {
    INTERFACE_VERSION = 2
};

static const Hook *find_in(const Hook *hooks, const char *name)
{
    for (const Hook *hook = hooks; hook && hook->name; hook++) {
        if (strcmp(hook->name, name) == 0)
            return hook;
    }
    return NULL;
}

static const Hook *find_hook(const ChainInstance *instance, const char *name)
{
    const Hook *hook = find_in(instance->overrides, name);
    return hook ? hook : find_in(layer_hooks, name);
}

static bool is_timeline_command(const char *name)
{
    static const char *const commands[] = {"vkGetSemaphoreCounterValueKHR", "vkSignalSemaphoreKHR",
                                           "vkWaitSemaphoresKHR"};
    return chain_has_extension(COUNT_OF(commands), commands, name);
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL device_proc_addr(VkDevice handle, const char *name)
{
    const ChainDevice *device = chain_device(handle);
    if (!device || !name || (device->hides_timeline_commands && is_timeline_command(name)))
        return NULL;
    if (strcmp(name, "vkGetDeviceProcAddr") == 0)
        return (PFN_vkVoidFunction)device_proc_addr;

    PFN_vkVoidFunction next = device->next.GetDeviceProcAddr(handle, name);
    const Hook *hook = find_hook(device->instance, name);
    if (!hook || hook->level != HOOK_DEVICE)
        return next;
    bool offered = hook->offered ? hook->offered(device) : next != NULL;
    return offered ? hook->function : next;
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL physical_proc_addr(VkInstance handle,
                                                                   const char *name)
{
    const ChainInstance *instance = chain_instance(handle);
    if (!instance || !name)
        return NULL;
    const Hook *hook = find_hook(instance, name);
    if (hook && hook->level != HOOK_PHYSICAL_DEVICE)
        return NULL;
    if (hook && instance->next.GetInstanceProcAddr(handle, name))
        return hook->function;
    /* A command that the loader was built without goes past the layer, even if it has a hook. */
    return instance->next_physical_proc_addr ? instance->next_physical_proc_addr(handle, name)
                                             : NULL;
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL instance_proc_addr(VkInstance handle,
                                                                   const char *name)
{
    if (!name)
        return NULL;
    if (strcmp(name, "vkGetInstanceProcAddr") == 0)
        return (PFN_vkVoidFunction)instance_proc_addr;
    if (strcmp(name, "vkGetDeviceProcAddr") == 0)
        return (PFN_vkVoidFunction)device_proc_addr;
    if (strcmp(name, "vk_layerGetPhysicalDeviceProcAddr") == 0)
        return (PFN_vkVoidFunction)physical_proc_addr;

    /* The layer above may ask for these two with any instance, or with none. */
    if (strcmp(name, "vkCreateInstance") == 0 || strcmp(name, "vkCreateDevice") == 0)
        return find_in(layer_hooks, name)->function;

    const ChainInstance *instance = chain_instance(handle);
    if (!instance)
        return NULL;
    const Hook *hook = find_hook(instance, name);
    PFN_vkVoidFunction next = instance->next.GetInstanceProcAddr(handle, name);
    return hook && (next || hook->offered) ? hook->function : next;
}

const EntryPoints chain_entry_points = {instance_proc_addr, physical_proc_addr, device_proc_addr};

EXPORT VKAPI_ATTR VkResult VKAPI_CALL
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *pVersionStruct)
{
    if (!pVersionStruct || pVersionStruct->sType != LAYER_NEGOTIATE_INTERFACE_STRUCT ||
        pVersionStruct->loaderLayerInterfaceVersion < INTERFACE_VERSION)
        return VK_ERROR_INITIALIZATION_FAILED;
    pVersionStruct->loaderLayerInterfaceVersion = INTERFACE_VERSION;
    pVersionStruct->pfnGetInstanceProcAddr = order_entry_points.instance;
    pVersionStruct->pfnGetDeviceProcAddr = order_entry_points.device;
    pVersionStruct->pfnGetPhysicalDeviceProcAddr = order_entry_points.physical;
    return VK_SUCCESS;
}

/* The loader has functions of these names too, so the layer never refers to them itself. */
EXPORT VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vkGetInstanceProcAddr(VkInstance instance,
                                                                      const char *pName);
EXPORT VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vkGetDeviceProcAddr(VkDevice device,
                                                                    const char *pName);

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vkGetInstanceProcAddr(VkInstance instance,
                                                               const char *pName)
{
    return order_entry_points.instance(instance, pName);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vkGetDeviceProcAddr(VkDevice device, const char *pName)
{
    return order_entry_points.device(device, pName);
}
