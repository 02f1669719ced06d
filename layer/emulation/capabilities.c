#include "emulation/capabilities.h"

#include "emulation/hooks.h"

#include <stdlib.h>
#include <string.h>

static const VkExtensionProperties own_extensions[] = {
    {VK_KHR_EXTERNAL_FENCE_EXTENSION_NAME, VK_KHR_EXTERNAL_FENCE_SPEC_VERSION},
    {EMULATED_EXTENSION, EMULATED_EXTENSION_VERSION},
};

typedef struct Extensions {
    VkExtensionProperties *items; /* malloc'd, with room for the layer's own */
    uint32_t count;
} Extensions;

/* The caller frees `list->items`, whatever the result. */
static VkResult driver_extensions(VkPhysicalDevice physical_device, Extensions *list)
{
    PFN_vkEnumerateDeviceExtensionProperties enumerate =
        instance_of(physical_device)->chain.next.EnumerateDeviceExtensionProperties;
    *list = (Extensions){0};
    VkResult result = enumerate(physical_device, NULL, &list->count, NULL);
    if (result != VK_SUCCESS)
        return result;
    list->items = calloc(list->count + COUNT_OF(own_extensions), sizeof *list->items);
    if (!list->items)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    return enumerate(physical_device, NULL, &list->count, list->items);
}

static bool listed(const Extensions *list, const char *name)
{
    for (uint32_t i = 0; i < list->count; i++) {
        if (strcmp(list->items[i].extensionName, name) == 0)
            return true;
    }
    return false;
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

VKAPI_ATTR VkResult VKAPI_CALL
emulate_EnumerateDeviceExtensionProperties(VkPhysicalDevice physical_device, const char *layer,
                                           uint32_t *count, VkExtensionProperties *properties)
{
    if (layer && strcmp(layer, LAYER_NAME) == 0)
        return hand_out(own_extensions, COUNT_OF(own_extensions), count, properties);
    if (layer && layer[0])
        return instance_of(physical_device)
            ->chain.next.EnumerateDeviceExtensionProperties(physical_device, layer, count,
                                                            properties);

    Extensions list;
    VkResult result = driver_extensions(physical_device, &list);
    if (result == VK_SUCCESS) {
        for (size_t i = 0; i < COUNT_OF(own_extensions); i++) {
            if (!listed(&list, own_extensions[i].extensionName))
                list.items[list.count++] = own_extensions[i];
        }
        result = hand_out(list.items, list.count, count, properties);
    }
    free(list.items);
    return result;
}

VkResult capabilities_filter_extensions(VkPhysicalDevice physical_device, const char **names,
                                        uint32_t *count)
{
    Extensions list;
    VkResult result = driver_extensions(physical_device, &list);
    uint32_t kept = 0;
    for (uint32_t i = 0; result == VK_SUCCESS && i < *count; i++) {
        bool ours = strcmp(names[i], EMULATED_EXTENSION) == 0 ||
                    (strcmp(names[i], VK_KHR_EXTERNAL_FENCE_EXTENSION_NAME) == 0 &&
                     !listed(&list, names[i]));
        if (!ours)
            names[kept++] = names[i];
    }
    *count = kept;
    free(list.items);
    return result;
}

bool capabilities_support(const EmulationSettings *settings, VkExternalFenceHandleTypeFlags type)
{
    return (type & (type - 1)) == 0 && (type & settings->handle_types);
}

VKAPI_ATTR void VKAPI_CALL emulate_GetPhysicalDeviceExternalFenceProperties(
    VkPhysicalDevice physical_device, const VkPhysicalDeviceExternalFenceInfo *info,
    VkExternalFenceProperties *properties)
{
    const EmulationSettings *settings = &instance_of(physical_device)->settings;
    VkExternalFenceHandleTypeFlags type = info->handleType;
    *properties =
        (VkExternalFenceProperties){.sType = properties->sType, .pNext = properties->pNext};
    if (!capabilities_support(settings, type))
        return;
    /* A type is compatible with itself, and compatibility goes both ways. */
    VkExternalFenceHandleTypeFlags compatible =
        settings->compatible_handle_types & settings->handle_types;
    properties->compatibleHandleTypes = compatible & type ? compatible : type;
    properties->exportFromImportedHandleTypes =
        settings->export_from_imported_handle_types & settings->handle_types;
    properties->externalFenceFeatures =
        VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT;
}

static void override_uuids(const EmulationSettings *settings, uint8_t *device, uint8_t *driver)
{
    if (settings->device_uuid.set)
        memcpy(device, settings->device_uuid.bytes, VK_UUID_SIZE);
    if (settings->driver_uuid.set)
        memcpy(driver, settings->driver_uuid.bytes, VK_UUID_SIZE);
}

static void override_properties(const EmulationSettings *settings, void *chain)
{
    VkPhysicalDeviceIDProperties *id =
        (void *)chain_find_structure(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES);
    if (id)
        override_uuids(settings, id->deviceUUID, id->driverUUID);
    VkPhysicalDeviceVulkan11Properties *core = (void *)chain_find_structure(
        chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES);
    if (core)
        override_uuids(settings, core->deviceUUID, core->driverUUID);
}

VKAPI_ATTR void VKAPI_CALL emulate_GetPhysicalDeviceProperties2(
    VkPhysicalDevice physical_device, VkPhysicalDeviceProperties2 *properties)
{
    const Instance *instance = instance_of(physical_device);
    instance->chain.next.GetPhysicalDeviceProperties2(physical_device, properties);
    override_properties(&instance->settings, properties->pNext);
}

VKAPI_ATTR void VKAPI_CALL emulate_GetPhysicalDeviceProperties2KHR(
    VkPhysicalDevice physical_device, VkPhysicalDeviceProperties2 *properties)
{
    const Instance *instance = instance_of(physical_device);
    instance->chain.next.GetPhysicalDeviceProperties2KHR(physical_device, properties);
    override_properties(&instance->settings, properties->pNext);
}

Uuids capabilities_uuids(const Instance *instance, VkPhysicalDevice physical_device)
{
    VkPhysicalDeviceIDProperties id = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
    VkPhysicalDeviceProperties2 properties = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &id};
    if (instance->get_uuids)
        instance->get_uuids(physical_device, &properties);
    Uuids uuids;
    memcpy(uuids.device, id.deviceUUID, VK_UUID_SIZE);
    memcpy(uuids.driver, id.driverUUID, VK_UUID_SIZE);
    override_uuids(&instance->settings, uuids.device, uuids.driver);
    return uuids;
}
