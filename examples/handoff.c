/* Renders a frame and hands its fence, as a sync fd, to two consumers: a display and an encoder.
 *
 *     handoff mistake    exports the fence once for each, although the first export reset it
 *     handoff fixed      exports it once, and duplicates the fd */
#include "renderer.h"

#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define LOAD(renderer, name) ((PFN_##name)vkGetDeviceProcAddr((renderer)->device, #name))

enum {
    COLOUR = 0x2060c0,
    PATIENCE_MS = 30000,
    ALREADY_SIGNALED = -1, /* which Vulkan may give in place of an fd */
    EXPORT_FAILED = -2
};

static void set_name(const Renderer *renderer, VkObjectType type, uint64_t handle, const char *name)
{
    const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                                NULL, type, handle, name};
    CHECK(LOAD(renderer, vkSetDebugUtilsObjectNameEXT)(renderer->device, &info));
}

static VkFence create_exportable_fence(const Renderer *renderer)
{
    const VkExportFenceCreateInfo exports = {.sType = VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO,
                                             .handleTypes =
                                                 VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT};
    const VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO,
                                    .pNext = &exports};
    VkFence fence;
    CHECK(vkCreateFence(renderer->device, &info, NULL, &fence));
    return fence;
}

static int export_sync_fd(const Renderer *renderer, VkFence fence)
{
    const VkFenceGetFdInfoKHR info = {.sType = VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR,
                                      .fence = fence,
                                      .handleType = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT};
    int fd;
    const VkResult result = LOAD(renderer, vkGetFenceFdKHR)(renderer->device, &info, &fd);
    return result == VK_SUCCESS ? fd : EXPORT_FAILED;
}

/* A consumer needs no Vulkan: it polls the fd, then reads the frame. */
static bool consume(const char *consumer, int fd, const uint32_t *pixels)
{
    if (fd == EXPORT_FAILED) {
        printf("%s: got no fence, and drops the frame\n", consumer);
        return false;
    }
    struct pollfd done = {.fd = fd, .events = POLLIN};
    const bool ready = fd == ALREADY_SIGNALED || poll(&done, 1, PATIENCE_MS) == 1;
    const bool whole = ready && pixels[0] == COLOUR && pixels[FRAME_PIXELS - 1] == COLOUR;
    printf("%s: %s\n", consumer, whole ? "got the frame" : "missed the frame");
    if (fd != ALREADY_SIGNALED)
        close(fd);
    return whole;
}

int main(int argc, char **argv)
{
    const bool mistake = argc == 2 && strcmp(argv[1], "mistake") == 0;
    if (!mistake && (argc != 2 || strcmp(argv[1], "fixed") != 0)) {
        fputs("Usage: handoff mistake|fixed\n", stderr);
        return 2;
    }

    const Renderer renderer = renderer_create();
    VkFence fence = create_exportable_fence(&renderer);
    set_name(&renderer, VK_OBJECT_TYPE_FENCE, (uint64_t)fence, "frame 1");
    set_name(&renderer, VK_OBJECT_TYPE_QUEUE, (uintptr_t)renderer.queue, "graphics");

    renderer_draw(&renderer, COLOUR, fence);
    const int for_display = export_sync_fd(&renderer, fence);
    const int for_encoder = mistake ? export_sync_fd(&renderer, fence) : dup(for_display);

    const bool displayed = consume("display", for_display, renderer.pixels);
    const bool encoded = consume("encoder", for_encoder, renderer.pixels);

    CHECK(vkDeviceWaitIdle(renderer.device));
    vkDestroyFence(renderer.device, fence, NULL);
    renderer_destroy(&renderer);
    /* What a driver makes of the mistake is undefined, so only the fixed run is judged. */
    return mistake || (displayed && encoded) ? 0 : 1;
}
