#include "emulation/hooks/capabilities.h"

#include "emulation/hooks/extensions.h"
#include "emulation/hooks/hooks.h"

#include <string.h>

PayloadKind semaphore_kind(const void *chain)
{
    const VkSemaphoreTypeCreateInfo *type =
        chain_find_structure(chain, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    return type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE ? KIND_TIMELINE_SEMAPHORE
                                                                     : KIND_BINARY_SEMAPHORE;
}

VKAPI_ATTR void VKAPI_CALL emulate_GetPhysicalDeviceExternalFenceProperties(
    VkPhysicalDevice physical_device, const VkPhysicalDeviceExternalFenceInfo *info,
    VkExternalFenceProperties *properties)
{
    const EmulationSettings *settings = &instance_of(physical_device)->settings;
    VkExternalFenceHandleTypeFlags type = info->handleType;
    *properties =
        (VkExternalFenceProperties){.sType = properties->sType, .pNext = properties->pNext};
    if (!type_is_supported(settings, KIND_FENCE, type))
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

static bool driver_supports(VkPhysicalDevice physical_device, PayloadKind kind,
                            VkExternalSemaphoreHandleTypeFlagBits type)
{
    VkSemaphoreTypeCreateInfo timeline = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                          .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    VkPhysicalDeviceExternalSemaphoreInfo info = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO,
        .pNext = kind == KIND_TIMELINE_SEMAPHORE ? &timeline : NULL,
        .handleType = type};
    VkExternalSemaphoreProperties answer = {.sType =
                                                VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES};
    PFN_vkGetPhysicalDeviceExternalSemaphoreProperties query =
        instance_of(physical_device)->get_semaphore_properties;
    if (query)
        query(physical_device, &info, &answer);
    return answer.externalSemaphoreFeatures != 0;
}

VkExternalSemaphoreHandleTypeFlags capabilities_of_driver(VkPhysicalDevice physical_device,
                                                          PayloadKind kind)
{
    const VkExternalSemaphoreHandleTypeFlags asked = semaphore_types(kind) | DRIVER_ONLY_TYPES;
    VkExternalSemaphoreHandleTypeFlags found = 0;
    for (VkFlags type = 1; type <= asked; type <<= 1) {
        if ((type & asked) &&
            driver_supports(physical_device, kind, (VkExternalSemaphoreHandleTypeFlagBits)type))
            found |= type;
    }
    return found;
}

static void answer_for_semaphores(VkPhysicalDevice physical_device,
                                  PFN_vkGetPhysicalDeviceExternalSemaphoreProperties next,
                                  const VkPhysicalDeviceExternalSemaphoreInfo *info,
                                  VkExternalSemaphoreProperties *properties)
{
    SemaphoreSupport support = extensions_semaphore_support(physical_device);
    PayloadKind kind = semaphore_kind(info->pNext);
    VkExternalSemaphoreHandleTypeFlags types = support.emulated ? semaphore_types(kind) : 0;
    if (types && support.in_driver)
        types &= ~capabilities_of_driver(physical_device, kind);
    if (!is_one_of(info->handleType, types)) {
        next(physical_device, info, properties);
        return;
    }
    properties->compatibleHandleTypes = types;
    properties->exportFromImportedHandleTypes = types;
    properties->externalSemaphoreFeatures =
        VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT;
}

VKAPI_ATTR void VKAPI_CALL emulate_GetPhysicalDeviceExternalSemaphoreProperties(
    VkPhysicalDevice physical_device, const VkPhysicalDeviceExternalSemaphoreInfo *info,
    VkExternalSemaphoreProperties *properties)
{
    const InstanceDispatch *next = &instance_of(physical_device)->chain.next;
    answer_for_semaphores(physical_device, next->GetPhysicalDeviceExternalSemaphoreProperties, info,
                          properties);
}

VKAPI_ATTR void VKAPI_CALL emulate_GetPhysicalDeviceExternalSemaphorePropertiesKHR(
    VkPhysicalDevice physical_device, const VkPhysicalDeviceExternalSemaphoreInfo *info,
    VkExternalSemaphoreProperties *properties)
{
    const InstanceDispatch *next = &instance_of(physical_device)->chain.next;
    answer_for_semaphores(physical_device, next->GetPhysicalDeviceExternalSemaphorePropertiesKHR,
                          info, properties);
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
