#include "subject_device.h"

#include <stdio.h>
#include <unistd.h>

#define CHECK(call) require((call) == VK_SUCCESS, #call)
#define LOAD(device, name) ((PFN_##name)vkGetDeviceProcAddr((device)->handle, #name))

void require(bool is_true, const char *what)
{
    if (is_true)
        return;
    dprintf(STDOUT_FILENO, "failed: %s\n", what);
    _exit(2);
}

static void set_name(const Device *device, VkObjectType type, uint64_t handle, const char *name)
{
    const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                                NULL, type, handle, name};
    CHECK(LOAD(device, vkSetDebugUtilsObjectNameEXT)(device->handle, &info));
}

static VkPhysicalDevice create_instance(Device *device)
{
    const char *extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                           .apiVersion = VK_API_VERSION_1_2};
    const VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                       .pApplicationInfo = &application,
                                       .enabledExtensionCount = 1,
                                       .ppEnabledExtensionNames = &extension};
    CHECK(vkCreateInstance(&info, NULL, &device->instance));
    uint32_t count = 1;
    VkPhysicalDevice first = VK_NULL_HANDLE;
    require(vkEnumeratePhysicalDevices(device->instance, &count, &first) >= VK_SUCCESS && count,
            "the search for a device");
    return first;
}

void device_create(Device *device, const char *queue_name)
{
    const char *extensions[] = {VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME,
                                VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME};
    const VkPhysicalDeviceTimelineSemaphoreFeatures timelines = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
        .timelineSemaphore = VK_TRUE};
    const float priority = 1.0F;
    const VkDeviceQueueCreateInfo queue = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                           .queueCount = 1,
                                           .pQueuePriorities = &priority};
    const VkDeviceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                     .pNext = &timelines,
                                     .queueCreateInfoCount = 1,
                                     .pQueueCreateInfos = &queue,
                                     .enabledExtensionCount = 2,
                                     .ppEnabledExtensionNames = extensions};
    CHECK(vkCreateDevice(create_instance(device), &info, NULL, &device->handle));
    vkGetDeviceQueue(device->handle, 0, 0, &device->queue);
    set_name(device, VK_OBJECT_TYPE_QUEUE, (uintptr_t)device->queue, queue_name);
}

void device_destroy(const Device *device)
{
    for (unsigned i = 0; i < MOST_OBJECTS; i++) {
        vkDestroySemaphore(device->handle, device->semaphores[i], NULL);
        vkDestroyFence(device->handle, device->fences[i], NULL);
    }
    vkDestroyDevice(device->handle, NULL);
    vkDestroyInstance(device->instance, NULL);
}

static VkExternalSemaphoreHandleTypeFlagBits semaphore_handle_type(ObjectKind kind)
{
    return kind == TIMELINE ? VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT
                            : VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
}

static void create_fence(Device *device, unsigned index, const char *name)
{
    const VkExportFenceCreateInfo exports = {.sType = VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO,
                                             .handleTypes =
                                                 VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT};
    const VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO,
                                    .pNext = &exports};
    CHECK(vkCreateFence(device->handle, &info, NULL, &device->fences[index]));
    set_name(device, VK_OBJECT_TYPE_FENCE, (uint64_t)device->fences[index], name);
}

void device_create_object(Device *device, ObjectKind kind, unsigned index, const char *name)
{
    if (kind == FENCE) {
        create_fence(device, index, name);
        return;
    }
    const VkExportSemaphoreCreateInfo exports = {.sType =
                                                     VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                                 .handleTypes = semaphore_handle_type(kind)};
    const VkSemaphoreTypeCreateInfo type = {
        .sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
        .pNext = &exports,
        .semaphoreType = kind == TIMELINE ? VK_SEMAPHORE_TYPE_TIMELINE : VK_SEMAPHORE_TYPE_BINARY};
    const VkSemaphoreCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO,
                                        .pNext = &type};
    CHECK(vkCreateSemaphore(device->handle, &info, NULL, &device->semaphores[index]));
    set_name(device, VK_OBJECT_TYPE_SEMAPHORE, (uint64_t)device->semaphores[index], name);
}

int device_export(const Device *device, ObjectKind kind, unsigned index)
{
    int fd = -1;
    if (kind == FENCE) {
        const VkFenceGetFdInfoKHR info = {.sType = VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR,
                                          .fence = device->fences[index],
                                          .handleType = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT};
        CHECK(LOAD(device, vkGetFenceFdKHR)(device->handle, &info, &fd));
        return fd;
    }
    const VkSemaphoreGetFdInfoKHR info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR,
                                          .semaphore = device->semaphores[index],
                                          .handleType = semaphore_handle_type(kind)};
    CHECK(LOAD(device, vkGetSemaphoreFdKHR)(device->handle, &info, &fd));
    return fd;
}

void device_import(const Device *device, ObjectKind kind, unsigned index, int fd)
{
    if (kind == FENCE) {
        const VkImportFenceFdInfoKHR info = {.sType = VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR,
                                             .fence = device->fences[index],
                                             .flags = VK_FENCE_IMPORT_TEMPORARY_BIT,
                                             .handleType =
                                                 VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT,
                                             .fd = fd};
        CHECK(LOAD(device, vkImportFenceFdKHR)(device->handle, &info));
        return;
    }
    const VkImportSemaphoreFdInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
        .semaphore = device->semaphores[index],
        .flags = kind == TIMELINE ? 0 : VK_SEMAPHORE_IMPORT_TEMPORARY_BIT,
        .handleType = semaphore_handle_type(kind),
        .fd = fd};
    CHECK(LOAD(device, vkImportSemaphoreFdKHR)(device->handle, &info));
}

void device_submit(const Device *device, const Uses *waits, const Uses *signals, VkFence fence)
{
    VkPipelineStageFlags stages[MOST_USES];
    for (unsigned i = 0; i < MOST_USES; i++)
        stages[i] = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkTimelineSemaphoreSubmitInfo values = {
        .sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
        .waitSemaphoreValueCount = waits->count,
        .pWaitSemaphoreValues = waits->values,
        .signalSemaphoreValueCount = signals->count,
        .pSignalSemaphoreValues = signals->values};
    const VkSubmitInfo batch = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                                .pNext = &values,
                                .waitSemaphoreCount = waits->count,
                                .pWaitSemaphores = waits->semaphores,
                                .pWaitDstStageMask = stages,
                                .signalSemaphoreCount = signals->count,
                                .pSignalSemaphores = signals->semaphores};
    CHECK(vkQueueSubmit(device->queue, 1, &batch, fence));
}

void device_signal(const Device *device, const Uses *signal)
{
    const VkSemaphoreSignalInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO,
                                        .semaphore = signal->semaphores[0],
                                        .value = signal->values[0]};
    CHECK(vkSignalSemaphore(device->handle, &info));
}

void device_wait_for_values(const Device *device, const Uses *waits)
{
    const VkSemaphoreWaitInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                      .semaphoreCount = waits->count,
                                      .pSemaphores = waits->semaphores,
                                      .pValues = waits->values};
    CHECK(vkWaitSemaphores(device->handle, &info, UINT64_MAX));
}

void device_wait_for_fence(const Device *device, VkFence fence)
{
    CHECK(vkWaitForFences(device->handle, 1, &fence, VK_TRUE, UINT64_MAX));
}

void device_wait_for_queue(const Device *device)
{
    CHECK(vkQueueWaitIdle(device->queue));
}
