#include "scene.h"

#include <stdlib.h>
#include <string.h>

VkInstance instance;
VkPhysicalDevice gpu;
VkDevice device;
VkQueue queue;
static VkDebugUtilsMessengerEXT messenger;

#define LOAD_FOR_INSTANCE(name) ((PFN_##name)vkGetInstanceProcAddr(instance, #name))

void require(VkResult result)
{
    if (result < VK_SUCCESS)
        exit(99);
}

bool has_extension(const char *name)
{
    static VkExtensionProperties offered[512];
    uint32_t count = COUNT_OF(offered);
    require(vkEnumerateDeviceExtensionProperties(gpu, NULL, &count, offered));
    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(offered[i].extensionName, name) == 0)
            return true;
    }
    return false;
}

static void set_name(VkObjectType type, uint64_t handle, const char *name)
{
    const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                                NULL, type, handle, name};
    require(LOAD(vkSetDebugUtilsObjectNameEXT)(device, &info));
}

static void create_instance(const char *layer)
{
    const char *debug_utils = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                           .apiVersion = VK_API_VERSION_1_2};
    const VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                       .pApplicationInfo = &application,
                                       .enabledLayerCount = layer ? 1 : 0,
                                       .ppEnabledLayerNames = &layer,
                                       .enabledExtensionCount = 1,
                                       .ppEnabledExtensionNames = &debug_utils};
    require(vkCreateInstance(&info, NULL, &instance));
    uint32_t count = 1;
    require(vkEnumeratePhysicalDevices(instance, &count, &gpu));
}

static void create_messenger(PFN_vkDebugUtilsMessengerCallbackEXT callback)
{
    const VkDebugUtilsMessengerCreateInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT |
                           VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
                           VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = callback};
    require(LOAD_FOR_INSTANCE(vkCreateDebugUtilsMessengerEXT)(instance, &info, NULL, &messenger));
}

static void create_device(void)
{
    const char *extensions[2];
    uint32_t count = 0;
    if (has_extension(VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME))
        extensions[count++] = VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME;
    if (has_extension(VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME))
        extensions[count++] = VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME;
    const float priority = 1;
    const VkDeviceQueueCreateInfo queues = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                            .queueCount = 1,
                                            .pQueuePriorities = &priority};
    const VkPhysicalDeviceTimelineSemaphoreFeatures timelines = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, NULL, VK_TRUE};
    const VkDeviceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                     .pNext = &timelines,
                                     .queueCreateInfoCount = 1,
                                     .pQueueCreateInfos = &queues,
                                     .enabledExtensionCount = count,
                                     .ppEnabledExtensionNames = extensions};
    require(vkCreateDevice(gpu, &info, NULL, &device));
    vkGetDeviceQueue(device, 0, 0, &queue);
    set_name(VK_OBJECT_TYPE_QUEUE, (uintptr_t)queue, "graphics");
}

void scene_open(const char *layer, PFN_vkDebugUtilsMessengerCallbackEXT callback)
{
    create_instance(layer);
    create_messenger(callback);
    create_device();
}

void scene_close(void)
{
    vkDestroyDevice(device, NULL);
    LOAD_FOR_INSTANCE(vkDestroyDebugUtilsMessengerEXT)(instance, messenger, NULL);
    vkDestroyInstance(instance, NULL);
}

VkFence create_fence(const char *name, VkFenceCreateFlags flags,
                     VkExternalFenceHandleTypeFlags export_types)
{
    const VkExportFenceCreateInfo types = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, NULL,
                                           export_types};
    const VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO,
                                    export_types ? &types : NULL, flags};
    VkFence fence;
    require(vkCreateFence(device, &info, NULL, &fence));
    set_name(VK_OBJECT_TYPE_FENCE, (uint64_t)fence, name);
    return fence;
}

int export_fence(VkFence fence, VkExternalFenceHandleTypeFlagBits type)
{
    const VkFenceGetFdInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, NULL, fence, type};
    int fd;
    require(LOAD(vkGetFenceFdKHR)(device, &info, &fd));
    return fd;
}

VkResult import_fence(VkFence fence, VkExternalFenceHandleTypeFlagBits type, int fd)
{
    const bool temporary = type == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
    const VkImportFenceFdInfoKHR info = {.sType = VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR,
                                         .fence = fence,
                                         .flags = temporary ? VK_FENCE_IMPORT_TEMPORARY_BIT : 0,
                                         .handleType = type,
                                         .fd = fd};
    return LOAD(vkImportFenceFdKHR)(device, &info);
}

VkSemaphore create_semaphore(VkSemaphoreType type, uint64_t value,
                             VkExternalSemaphoreHandleTypeFlags export_types)
{
    const VkExportSemaphoreCreateInfo types = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, NULL,
                                               export_types};
    const VkSemaphoreTypeCreateInfo kind = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                            export_types ? &types : NULL, type, value};
    const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &kind, 0};
    VkSemaphore semaphore;
    require(vkCreateSemaphore(device, &info, NULL, &semaphore));
    return semaphore;
}

void signal_from_host(VkSemaphore timeline, uint64_t value)
{
    const VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, timeline,
                                        value};
    require(vkSignalSemaphore(device, &info));
}

VkResult submit(VkSemaphore wait, VkSemaphore signal, uint64_t value, VkFence fence)
{
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkTimelineSemaphoreSubmitInfo values = {
        .sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
        .waitSemaphoreValueCount = wait ? 1 : 0,
        .pWaitSemaphoreValues = &value,
        .signalSemaphoreValueCount = signal ? 1 : 0,
        .pSignalSemaphoreValues = &value};
    const VkSubmitInfo batch = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                                .pNext = &values,
                                .waitSemaphoreCount = wait ? 1 : 0,
                                .pWaitSemaphores = &wait,
                                .pWaitDstStageMask = &stage,
                                .signalSemaphoreCount = signal ? 1 : 0,
                                .pSignalSemaphores = &signal};
    return vkQueueSubmit(queue, 1, &batch, fence);
}
