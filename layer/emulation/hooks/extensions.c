#include "emulation/hooks/extensions.h"

#include "emulation/base/pnext.h"
#include "emulation/hooks/hooks.h"
#include "names.h"

#include <string.h>

#define TIMELINE VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME

static const VkExtensionProperties own_extensions[] = {
    {VK_KHR_EXTERNAL_FENCE_EXTENSION_NAME, VK_KHR_EXTERNAL_FENCE_SPEC_VERSION},
    {EMULATED_EXTENSION, EMULATED_EXTENSION_VERSION},
    {VK_KHR_EXTERNAL_SEMAPHORE_EXTENSION_NAME, VK_KHR_EXTERNAL_SEMAPHORE_SPEC_VERSION},
    {SEMAPHORE_EXTENSION, SEMAPHORE_EXTENSION_VERSION},
};

enum {
    FENCE_EXTENSION_COUNT = 2 /* the first of `own_extensions` */
};

typedef struct Extensions {
    VkExtensionProperties *items; /* the driver's, with room for the layer's own */
    uint32_t count;
    uint32_t own_count; /* how many of `own_extensions` the layer offers */
    SemaphoreSupport semaphores;
} Extensions;

static bool listed(const VkExtensionProperties *items, uint32_t count, const char *name)
{
    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(items[i].extensionName, name) == 0)
            return true;
    }
    return false;
}

static bool driver_has(const Extensions *list, const char *name)
{
    return listed(list->items, list->count, name);
}

/* Empty on failure. */
static Extensions driver_extensions(VkPhysicalDevice physical_device, Scratch *scratch)
{
    const Instance *instance = instance_of(physical_device);
    PFN_vkEnumerateDeviceExtensionProperties enumerate =
        instance->chain.next.EnumerateDeviceExtensionProperties;
    Extensions list = {0};
    scratch->result = enumerate(physical_device, NULL, &list.count, NULL);
    if (scratch->result == VK_SUCCESS)
        list.items =
            scratch_copy(scratch, NULL, list.count * sizeof *list.items + sizeof own_extensions);
    if (list.items)
        scratch->result = enumerate(physical_device, NULL, &list.count, list.items);
    if (!list.items || scratch->result != VK_SUCCESS)
        return (Extensions){0};
    list.semaphores.emulated =
        instance->settings.external_semaphores && driver_has(&list, TIMELINE);
    list.semaphores.in_driver = driver_has(&list, SEMAPHORE_EXTENSION);
    list.own_count = list.semaphores.emulated ? COUNT_OF(own_extensions) : FENCE_EXTENSION_COUNT;
    return list;
}

SemaphoreSupport extensions_semaphore_support(VkPhysicalDevice physical_device)
{
    Scratch scratch = {0};
    SemaphoreSupport support = driver_extensions(physical_device, &scratch).semaphores;
    scratch_free(&scratch);
    return support;
}

static VkResult hand_out(const VkExtensionProperties *items, uint32_t total, uint32_t *count,
                         VkExtensionProperties *properties)
{
    if (!properties || *count > total)
        *count = total;
    if (properties)
        memcpy(properties, items, *count * sizeof *items);
    return *count < total ? VK_INCOMPLETE : VK_SUCCESS;
}

static VkResult hand_out_all(Extensions *list, uint32_t *count, VkExtensionProperties *properties)
{
    for (uint32_t i = 0; i < list->own_count; i++) {
        if (!driver_has(list, own_extensions[i].extensionName))
            list->items[list->count++] = own_extensions[i];
    }
    return hand_out(list->items, list->count, count, properties);
}

VKAPI_ATTR VkResult VKAPI_CALL
emulate_EnumerateDeviceExtensionProperties(VkPhysicalDevice physical_device, const char *layer,
                                           uint32_t *count, VkExtensionProperties *properties)
{
    bool own_only = layer && strcmp(layer, EMULATION_LAYER_NAME) == 0;
    if (layer && layer[0] && !own_only)
        return instance_of(physical_device)
            ->chain.next.EnumerateDeviceExtensionProperties(physical_device, layer, count,
                                                            properties);
    Scratch scratch = {0};
    Extensions list = driver_extensions(physical_device, &scratch);
    VkResult result = scratch.result;
    if (list.items)
        result = own_only ? hand_out(own_extensions, list.own_count, count, properties)
                          : hand_out_all(&list, count, properties);
    scratch_free(&scratch);
    return result;
}

/* The driver's own fence handles are never used. Its semaphore handles are. */
static bool is_for_driver(const Extensions *list, const char *name)
{
    return strcmp(name, EMULATED_EXTENSION) != 0 &&
           (driver_has(list, name) || !listed(own_extensions, list->own_count, name));
}

static void enable_timeline_feature(VkDeviceCreateInfo *info, Scratch *scratch)
{
    const VkPhysicalDeviceVulkan12Features *core =
        chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    const VkPhysicalDeviceTimelineSemaphoreFeatures *old = chain_find_structure(
        info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES);
    if (core ? core->timelineSemaphore : old && old->timelineSemaphore)
        return;
    if (core) {
        VkPhysicalDeviceVulkan12Features changed = *core;
        changed.timelineSemaphore = VK_TRUE;
        pnext_replace(scratch, &info->pNext, core, scratch_copy(scratch, &changed, sizeof changed));
        return;
    }
    VkPhysicalDeviceTimelineSemaphoreFeatures added = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
        .pNext = old ? old->pNext : (void *)info->pNext,
        .timelineSemaphore = VK_TRUE};
    pnext_replace(scratch, &info->pNext, old ? old : info->pNext,
                  scratch_copy(scratch, &added, sizeof added));
}

static void choose_names(const Extensions *list, bool add_timeline, VkDeviceCreateInfo *info,
                         Scratch *scratch)
{
    const char **names =
        scratch_copy(scratch, NULL, ((size_t)info->enabledExtensionCount + 1) * sizeof *names);
    if (!names)
        return;
    uint32_t count = 0;
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
        if (is_for_driver(list, info->ppEnabledExtensionNames[i]))
            names[count++] = info->ppEnabledExtensionNames[i];
    }
    if (add_timeline && !chain_has_extension(count, names, TIMELINE))
        names[count++] = TIMELINE;
    info->enabledExtensionCount = count;
    info->ppEnabledExtensionNames = names;
}

SemaphoreSupport extensions_for_driver(VkPhysicalDevice physical_device, VkDeviceCreateInfo *info,
                                       Scratch *scratch)
{
    Extensions list = driver_extensions(physical_device, scratch);
    if (!list.items)
        return list.semaphores;
    bool wanted = chain_has_extension(info->enabledExtensionCount, info->ppEnabledExtensionNames,
                                      SEMAPHORE_EXTENSION);
    SemaphoreSupport support = {wanted && list.semaphores.emulated,
                                wanted && list.semaphores.in_driver};
    /* The loader accepts whatever the manifest lists, and would leave it out in silence. */
    if (wanted && !support.emulated && !support.in_driver)
        scratch->result = VK_ERROR_EXTENSION_NOT_PRESENT;
    choose_names(&list, support.emulated, info, scratch);
    if (support.emulated)
        enable_timeline_feature(info, scratch);
    return support;
}
