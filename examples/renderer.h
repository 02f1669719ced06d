/* The ordinary Vulkan part of the demo: a device that fills a frame with one colour. */
#pragma once

#include <vulkan/vulkan.h>

enum {
    FRAME_PIXELS = 1920 * 1080
};

typedef struct Renderer {
    VkInstance instance;
    VkPhysicalDevice physical_device;
    VkDevice device;
    VkQueue queue;
    VkBuffer frame;
    VkDeviceMemory memory;
    const uint32_t *pixels;
    VkCommandPool pool;
} Renderer;

/* Ends the program if the call fails. */
#define CHECK(call) check_result(call, #call)
void check_result(VkResult result, const char *call);

#define LOAD(renderer, name) ((PFN_##name)vkGetDeviceProcAddr((renderer)->device, #name))

typedef enum Sharing {
    WITH_FENCE_FDS,
    WITH_SHARED_TIMELINES
} Sharing;

Renderer renderer_create(Sharing sharing);
void renderer_destroy(const Renderer *renderer);

/* Reports and traces call the object by this name. */
void renderer_name(const Renderer *renderer, VkObjectType type, uint64_t handle, const char *name);

/* Submits the work; `done` signals when `pixels` can be read. */
void renderer_draw(const Renderer *renderer, uint32_t colour, VkFence done);
