/* A layer's place in the loader's call chains. A layer puts ChainInstance and ChainDevice first in
 * its own records, and defines `layer_hooks`. Everything here is thread-safe. */
#pragma once

#include "chain/registry.h"
#include "chain/vulkan.h"

typedef struct EntryPoints {
    PFN_vkGetInstanceProcAddr instance;
    PFN_GetPhysicalDeviceProcAddr physical;
    PFN_vkGetDeviceProcAddr device;
} EntryPoints;

/* In both tables only the proc address and destroy members are filled in: a layer adds the members
 * that it calls with CHAIN_LOAD_INSTANCE and CHAIN_LOAD_DEVICE. */
typedef struct ChainInstance {
    VkInstance handle;
    PFN_GetPhysicalDeviceProcAddr next_physical_proc_addr;
    InstanceDispatch next;
    /* NULL, or hooks that this instance and its devices get in place of those in `layer_hooks`,
     * other than vkCreateDevice. It is set before vkCreateInstance returns. */
    const struct Hook *overrides;
    bool is_above_khronos; /* and under the launcher; set once the instance is created */
    /* Private to order.c: the layers that this one has moved below, if any, and the layer that
     * follows the loader's place for it. */
    unsigned passed_layers;
    EntryPoints forward_to;
} ChainInstance;

typedef struct ChainDevice {
    VkDevice handle;
    ChainInstance *instance;
    /* The layer has enabled VK_KHR_timeline_semaphore only for itself. */
    bool hides_timeline_commands;
    DeviceDispatch next;
    PFN_vkGetDeviceProcAddr forward_to; /* likewise; NULL unless the layer has moved */
} ChainDevice;

#define CHAIN_LOAD_INSTANCE(chain, name)                                                           \
    ((chain)->next.name =                                                                          \
         (PFN_vk##name)(chain)->next.GetInstanceProcAddr((chain)->handle, "vk" #name))
#define CHAIN_LOAD_DEVICE(chain, name)                                                             \
    ((chain)->next.name =                                                                          \
         (PFN_vk##name)(chain)->next.GetDeviceProcAddr((chain)->handle, "vk" #name))

typedef enum HookLevel {
    HOOK_INSTANCE,
    HOOK_PHYSICAL_DEVICE,
    HOOK_DEVICE,
} HookLevel;

typedef struct Hook {
    const char *name;
    PFN_vkVoidFunction function;
    HookLevel level;
    /* NULL: the hook is handed out exactly where the next layer has the function. Otherwise this
     * decides, for a device, between the hook and whatever the next layer has. */
    bool (*offered)(const ChainDevice *device);
} Hook;

/* The entry for the command vk`name`. The conditional makes the compiler check the signature. */
/* clang-format off */
#define CHAIN_HOOK(name, function, level, offered) \
    {"vk" #name, (PFN_vkVoidFunction)(1 ? (function) : (PFN_vk##name)NULL), level, offered}
/* clang-format on */

/* The functions that the layer intercepts, ended by a NULL name. It must have vkCreateInstance,
 * vkDestroyInstance, vkCreateDevice and vkDestroyDevice. */
extern const Hook layer_hooks[];

/* The proc address functions that hand out `layer_hooks`. */
extern const EntryPoints chain_entry_points;

/* These call down and, on success, fill in `chain` and make it known to the look-ups below. Other
 * threads' chain_search_devices() can see a device from then on. */
VkResult chain_create_instance(ChainInstance *chain, const VkInstanceCreateInfo *info,
                               const VkAllocationCallbacks *allocator, VkInstance *handle);
VkResult chain_create_device(ChainDevice *chain, VkPhysicalDevice physical_device,
                             const VkDeviceCreateInfo *info, const VkAllocationCallbacks *allocator,
                             VkDevice *handle);

/* These forget `chain`, then call down. The caller frees it. */
void chain_destroy_instance(ChainInstance *chain, const VkAllocationCallbacks *allocator);
void chain_destroy_device(ChainDevice *chain, const VkAllocationCallbacks *allocator);

bool chain_has_extension(uint32_t count, const char *const *names, const char *name);

/* The longest pNext chain that a layer follows. */
enum {
    CHAIN_MAX_STRUCTURES = 1024
};

/* The first structure of that type in the pNext chain that starts at `next`, or NULL. */
const void *chain_find_structure(const void *next, VkStructureType type);

/* The VkLayerInstanceCreateInfo or VkLayerDeviceCreateInfo, by `type`, that lists the layers below,
 * or NULL. The loader expects each layer to advance that list, hence the lost const. */
void *chain_find_links(const void *next, VkStructureType type);

/* Private to the look-ups, which are inline because every hook starts with one. */
extern Registry chain_instances, chain_devices, chain_devices_by_key;

/* The loader's table pointer, which an object shares with its dispatchable children. */
static inline const void *chain_key(const void *dispatchable)
{
    return dispatchable ? *(const void *const *)dispatchable : NULL;
}

/* Takes a VkInstance or a VkPhysicalDevice. */
static inline ChainInstance *chain_instance(const void *dispatchable)
{
    return registry_find(&chain_instances, chain_key(dispatchable));
}

/* NULL for anything but a live device: the handle is not read through. */
static inline ChainDevice *chain_device(VkDevice device)
{
    return registry_find(&chain_devices, device);
}

static inline ChainDevice *chain_queue_device(VkQueue queue)
{
    return registry_find(&chain_devices_by_key, chain_key(queue));
}

/* registry_search() over every ChainDevice of the process. */
static inline bool chain_search_devices(bool (*visit)(void *device, void *context), void *context)
{
    return registry_search(&chain_devices, visit, context);
}

/* The same over every ChainInstance. */
static inline bool chain_search_instances(bool (*visit)(void *instance, void *context),
                                          void *context)
{
    return registry_search(&chain_instances, visit, context);
}
