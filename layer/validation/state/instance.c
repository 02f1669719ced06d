#include "state/instance.h"

#include <stdlib.h>
#include <string.h>

static void load_display_commands(Instance *instance)
{
    ChainInstance *chain = &instance->chain;
    CHAIN_LOAD_INSTANCE(chain, GetPhysicalDeviceDisplayPropertiesKHR);
    CHAIN_LOAD_INSTANCE(chain, GetPhysicalDeviceDisplayProperties2KHR);
    CHAIN_LOAD_INSTANCE(chain, GetPhysicalDeviceDisplayPlanePropertiesKHR);
    CHAIN_LOAD_INSTANCE(chain, GetPhysicalDeviceDisplayPlaneProperties2KHR);
    CHAIN_LOAD_INSTANCE(chain, GetDisplayPlaneSupportedDisplaysKHR);
    CHAIN_LOAD_INSTANCE(chain, GetDrmDisplayEXT);
#ifdef _WIN32
    instance->next_get_display = (PFN_vkGetWinrtDisplayNV)chain->next.GetInstanceProcAddr(
        chain->handle, "vkGetWinrtDisplayNV");
#else
    instance->next_get_display = (PFN_vkGetRandROutputDisplayEXT)chain->next.GetInstanceProcAddr(
        chain->handle, "vkGetRandROutputDisplayEXT");
#endif
}

void instance_start(Instance *instance, const VkInstanceCreateInfo *info)
{
    instance->api_version = info->pApplicationInfo ? info->pApplicationInfo->apiVersion : 0;
    instance->has_semaphore_capabilities =
        chain_has_extension(info->enabledExtensionCount, info->ppEnabledExtensionNames,
                            VK_KHR_EXTERNAL_SEMAPHORE_CAPABILITIES_EXTENSION_NAME);
    instance->has_fence_capabilities =
        chain_has_extension(info->enabledExtensionCount, info->ppEnabledExtensionNames,
                            VK_KHR_EXTERNAL_FENCE_CAPABILITIES_EXTENSION_NAME);

    ChainInstance *chain = &instance->chain;
    CHAIN_LOAD_INSTANCE(chain, EnumerateDeviceExtensionProperties);
    CHAIN_LOAD_INSTANCE(chain, GetPhysicalDeviceProperties);
    CHAIN_LOAD_INSTANCE(chain, GetPhysicalDeviceProperties2);
    CHAIN_LOAD_INSTANCE(chain, GetPhysicalDeviceProperties2KHR);
    CHAIN_LOAD_INSTANCE(chain, GetPhysicalDeviceExternalFenceProperties);
    CHAIN_LOAD_INSTANCE(chain, GetPhysicalDeviceExternalFencePropertiesKHR);
    CHAIN_LOAD_INSTANCE(chain, GetPhysicalDeviceExternalSemaphoreProperties);
    CHAIN_LOAD_INSTANCE(chain, GetPhysicalDeviceExternalSemaphorePropertiesKHR);
    CHAIN_LOAD_INSTANCE(chain, CreateDebugUtilsMessengerEXT);
    CHAIN_LOAD_INSTANCE(chain, DestroyDebugUtilsMessengerEXT);
    CHAIN_LOAD_INSTANCE(chain, CreateDebugReportCallbackEXT);
    CHAIN_LOAD_INSTANCE(chain, DestroyDebugReportCallbackEXT);
    CHAIN_LOAD_INSTANCE(chain, GetPhysicalDeviceSurfaceCapabilitiesKHR);
    load_display_commands(instance);

    /* The loader has these whether or not their extension is enabled. */
    if (!(instance->has_fence_capabilities || instance->has_semaphore_capabilities) ||
        !chain_has_extension(info->enabledExtensionCount, info->ppEnabledExtensionNames,
                             VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME))
        chain->next.GetPhysicalDeviceProperties2KHR = NULL;
}

void instance_forget_physical_devices(Instance *instance)
{
    for (PhysicalDevice *known = LOAD(instance->physical_devices), *next; known; known = next) {
        next = known->next;
        free(known);
    }
    displays_free(&instance->displays);
}

static void query_identity(PFN_vkGetPhysicalDeviceProperties2 query, VkPhysicalDevice handle,
                           DeviceIdentity *identity)
{
    VkPhysicalDeviceIDProperties ids = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
    VkPhysicalDeviceProperties2 properties = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &ids};
    query(handle, &properties);
    memcpy(identity->device_uuid, ids.deviceUUID, VK_UUID_SIZE);
    memcpy(identity->driver_uuid, ids.driverUUID, VK_UUID_SIZE);

    /* The loader answers with zeros for a driver that cannot. */
    static const uint8_t zeros[VK_UUID_SIZE];
    identity->known = memcmp(ids.deviceUUID, zeros, VK_UUID_SIZE) != 0 ||
                      memcmp(ids.driverUUID, zeros, VK_UUID_SIZE) != 0;
}

static TypeSupport type_support(ObjectKind kind, uint32_t from_imported, uint32_t compatible,
                                uint32_t features)
{
    return (TypeSupport){(uint8_t)(types_translated(kind, from_imported) & kind_types(kind)),
                         (uint8_t)(types_translated(kind, compatible) & kind_types(kind)),
                         (uint8_t)features};
}

static void query_fence_types(PFN_vkGetPhysicalDeviceExternalFenceProperties query,
                              VkPhysicalDevice handle, Capabilities *capabilities)
{
    for (uint32_t type = 1; type & kind_types(KIND_FENCE); type <<= 1) {
        const VkPhysicalDeviceExternalFenceInfo info = {
            .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO,
            .handleType = (VkExternalFenceHandleTypeFlagBits)type};
        VkExternalFenceProperties answer = {.sType = VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES};
        query(handle, &info, &answer);
        capabilities->types[KIND_FENCE][type_index(type)] =
            type_support(KIND_FENCE, answer.exportFromImportedHandleTypes,
                         answer.compatibleHandleTypes, answer.externalFenceFeatures);
    }
    capabilities->known[KIND_FENCE] = true;
}

static void query_semaphore_types(ObjectKind kind, VkPhysicalDevice handle,
                                  Capabilities *capabilities)
{
    static const VkSemaphoreTypeCreateInfo timeline = {
        .sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
        .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    if (!capabilities->ask_of_semaphores)
        return;
    for (uint32_t type = 1; type & kind_types(kind); type <<= 1) {
        const VkPhysicalDeviceExternalSemaphoreInfo info = {
            .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO,
            .pNext = kind == KIND_TIMELINE ? &timeline : NULL,
            .handleType = (VkExternalSemaphoreHandleTypeFlagBits)types_translated(kind, type)};
        VkExternalSemaphoreProperties answer = {
            .sType = VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES};
        capabilities->ask_of_semaphores(handle, &info, &answer);
        capabilities->types[kind][type_index(type)] =
            type_support(kind, answer.exportFromImportedHandleTypes, answer.compatibleHandleTypes,
                         answer.externalSemaphoreFeatures);
    }
    capabilities->known[kind] = true;
}

void capabilities_add_timelines(Capabilities *capabilities, VkPhysicalDevice handle)
{
    query_semaphore_types(KIND_TIMELINE, handle, capabilities);
}

/* Uses only the commands that the application's own version and extensions allow. */
static Capabilities query_capabilities(const Instance *instance, VkPhysicalDevice handle)
{
    const InstanceDispatch *next = &instance->chain.next;
    Capabilities capabilities = {.is_software = false};
    VkPhysicalDeviceProperties properties = {0};
    next->GetPhysicalDeviceProperties(handle, &properties);
    memcpy(capabilities.identity.name, properties.deviceName,
           sizeof capabilities.identity.name - 1);

    capabilities.is_software = properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU;

    bool core =
        instance->api_version >= VK_API_VERSION_1_1 && properties.apiVersion >= VK_API_VERSION_1_1;
    PFN_vkGetPhysicalDeviceProperties2 identity =
        core ? next->GetPhysicalDeviceProperties2 : next->GetPhysicalDeviceProperties2KHR;
    if (identity)
        query_identity(identity, handle, &capabilities.identity);
    PFN_vkGetPhysicalDeviceExternalFenceProperties fences =
        core ? next->GetPhysicalDeviceExternalFenceProperties
             : next->GetPhysicalDeviceExternalFencePropertiesKHR;
    if (fences && (core || instance->has_fence_capabilities))
        query_fence_types(fences, handle, &capabilities);
    if (instance->settings->check_semaphores && (core || instance->has_semaphore_capabilities))
        capabilities.ask_of_semaphores =
            core ? next->GetPhysicalDeviceExternalSemaphoreProperties
                 : next->GetPhysicalDeviceExternalSemaphorePropertiesKHR;
    query_semaphore_types(KIND_BINARY, handle, &capabilities);
    return capabilities;
}

Capabilities instance_capabilities(Instance *instance, VkPhysicalDevice handle)
{
    for (PhysicalDevice *known = LOAD(instance->physical_devices); known; known = known->next) {
        if (known->handle == handle)
            return known->capabilities;
    }
    Capabilities capabilities = query_capabilities(instance, handle);
    PhysicalDevice *added = malloc(sizeof *added);
    if (added) {
        *added = (PhysicalDevice){LOAD(instance->physical_devices), handle, capabilities};
        while (!atomic_compare_exchange_weak(&instance->physical_devices, &added->next, added))
            continue;
    }
    return capabilities;
}

typedef struct DisplaySearch {
    VkDisplayKHR display;
    DisplayOrigin origin;
} DisplaySearch;

static bool gave_out(void *candidate, void *context)
{
    Instance *instance = candidate;
    DisplaySearch *search = context;
    VkPhysicalDevice owner = displays_owner(&instance->displays, search->display);
    if (owner)
        search->origin = (DisplayOrigin){instance->chain.handle, owner};
    return owner != VK_NULL_HANDLE;
}

DisplayOrigin instance_find_display(Instance *first, VkDisplayKHR display)
{
    DisplaySearch search = {.display = display};
    if (!gave_out(first, &search))
        chain_search_instances(gave_out, &search);
    return search.origin;
}
