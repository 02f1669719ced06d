#include "renderer.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

void check_result(VkResult result, const char *call)
{
    if (result >= VK_SUCCESS)
        return;
    fprintf(stderr, "handoff: %s returned %d\n", call, result);
    if (result == VK_ERROR_EXTENSION_NOT_PRESENT)
        fputs("handoff: on a driver without external handles, use fencewatch --emulate\n", stderr);
    exit(EXIT_FAILURE);
}

static void create_instance(Renderer *renderer)
{
    const char *extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                           .apiVersion = VK_API_VERSION_1_2};
    const VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                       .pApplicationInfo = &application,
                                       .enabledExtensionCount = 1,
                                       .ppEnabledExtensionNames = &extension};
    CHECK(vkCreateInstance(&info, NULL, &renderer->instance));
    uint32_t count = 1;
    CHECK(vkEnumeratePhysicalDevices(renderer->instance, &count, &renderer->physical_device));
    check_result(count ? VK_SUCCESS : VK_ERROR_INCOMPATIBLE_DRIVER, "the search for a device");
}

static void create_device(Renderer *renderer, Sharing sharing)
{
    const bool has_timelines = sharing == WITH_SHARED_TIMELINES;
    const char *extension = has_timelines ? VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME
                                          : VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME;
    const VkPhysicalDeviceTimelineSemaphoreFeatures timelines = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
        .timelineSemaphore = VK_TRUE};
    const float priority = 1.0F;
    const VkDeviceQueueCreateInfo queue = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                           .queueCount = 1,
                                           .pQueuePriorities = &priority};
    const VkDeviceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                     .pNext = has_timelines ? &timelines : NULL,
                                     .queueCreateInfoCount = 1,
                                     .pQueueCreateInfos = &queue,
                                     .enabledExtensionCount = 1,
                                     .ppEnabledExtensionNames = &extension};
    CHECK(vkCreateDevice(renderer->physical_device, &info, NULL, &renderer->device));
    vkGetDeviceQueue(renderer->device, 0, 0, &renderer->queue);
    const VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    CHECK(vkCreateCommandPool(renderer->device, &pool, NULL, &renderer->pool));
}

/* Vulkan guarantees every plain buffer a host-coherent memory type. */
static uint32_t host_memory_type(const Renderer *renderer, uint32_t allowed)
{
    VkPhysicalDeviceMemoryProperties memory;
    vkGetPhysicalDeviceMemoryProperties(renderer->physical_device, &memory);
    uint32_t type = 0;
    while (!(allowed >> type & 1) ||
           !(memory.memoryTypes[type].propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT))
        type++;
    return type;
}

static void create_frame(Renderer *renderer)
{
    const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                     .size = FRAME_PIXELS * sizeof *renderer->pixels,
                                     .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    CHECK(vkCreateBuffer(renderer->device, &info, NULL, &renderer->frame));
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(renderer->device, renderer->frame, &needs);
    const VkMemoryAllocateInfo allocation = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                             .allocationSize = needs.size,
                                             .memoryTypeIndex =
                                                 host_memory_type(renderer, needs.memoryTypeBits)};
    CHECK(vkAllocateMemory(renderer->device, &allocation, NULL, &renderer->memory));
    CHECK(vkBindBufferMemory(renderer->device, renderer->frame, renderer->memory, 0));
    void *mapped;
    CHECK(vkMapMemory(renderer->device, renderer->memory, 0, VK_WHOLE_SIZE, 0, &mapped));
    renderer->pixels = mapped;
}

Renderer renderer_create(Sharing sharing)
{
    Renderer renderer = {0};
    create_instance(&renderer);
    create_device(&renderer, sharing);
    create_frame(&renderer);
    return renderer;
}

void renderer_destroy(const Renderer *renderer)
{
    vkDestroyCommandPool(renderer->device, renderer->pool, NULL);
    vkDestroyBuffer(renderer->device, renderer->frame, NULL);
    vkFreeMemory(renderer->device, renderer->memory, NULL);
    vkDestroyDevice(renderer->device, NULL);
    vkDestroyInstance(renderer->instance, NULL);
}

void renderer_name(const Renderer *renderer, VkObjectType type, uint64_t handle, const char *name)
{
    const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                                NULL, type, handle, name};
    CHECK(LOAD(renderer, vkSetDebugUtilsObjectNameEXT)(renderer->device, &info));
}

void renderer_draw(const Renderer *renderer, uint32_t colour, VkFence done)
{
    const VkCommandBufferAllocateInfo allocation = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = renderer->pool,
        .commandBufferCount = 1};
    const VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    const VkMemoryBarrier to_host = {.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                                     .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                     .dstAccessMask = VK_ACCESS_HOST_READ_BIT};
    VkCommandBuffer commands;
    CHECK(vkAllocateCommandBuffers(renderer->device, &allocation, &commands));
    CHECK(vkBeginCommandBuffer(commands, &begin));
    vkCmdFillBuffer(commands, renderer->frame, 0, VK_WHOLE_SIZE, colour);
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                         &to_host, 0, NULL, 0, NULL);
    CHECK(vkEndCommandBuffer(commands));

    const VkSubmitInfo batch = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                                .commandBufferCount = 1,
                                .pCommandBuffers = &commands};
    CHECK(vkQueueSubmit(renderer->queue, 1, &batch, done));
}
