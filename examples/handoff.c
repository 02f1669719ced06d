/* Renders frames, and hands each frame's fence, as a sync fd, to two consumers: a compositor in
 * another process, and an encoder in this one.
 *
 *     handoff fixed      exports the fence once, and uses that fd for both
 *     handoff mistake    exports it once for each, although the first export reset it
 *     handoff hang       waits for the fence after the export, which reset it, and so for ever
 *     handoff deadlock   is the program of deadlock.h */
#include "compositor.h"
#include "deadlock.h"
#include "renderer.h"

#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    FRAME_COUNT = 3,
    COLOUR = 0x2060c0,
    TIMEOUT_MS = 30000,
    EXPORT_FAILED = -2
};

typedef enum Mode {
    FIXED,
    MISTAKE,
    HANG
} Mode;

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

/* A consumer needs no Vulkan: this one polls the fd, then reads the frame. It closes the fd. */
static bool encode(int fd, const uint32_t *pixels, uint32_t colour)
{
    if (fd == EXPORT_FAILED)
        return false;
    struct pollfd done = {.fd = fd, .events = POLLIN};
    const bool ready = fd == ALREADY_SIGNALED || poll(&done, 1, TIMEOUT_MS) == 1;
    if (fd != ALREADY_SIGNALED)
        close(fd);
    return ready && pixels[0] == colour && pixels[FRAME_PIXELS - 1] == colour;
}

static bool hand_off_frame(const Renderer *renderer, const Compositor *compositor, Mode mode,
                           unsigned number)
{
    char name[32];
    snprintf(name, sizeof name, "frame %u", number);
    VkFence fence = create_exportable_fence(renderer);
    renderer_name(renderer, VK_OBJECT_TYPE_FENCE, (uint64_t)fence, name);

    renderer_draw(renderer, COLOUR + number, fence);
    const int fd = export_sync_fd(renderer, fence);
    check_result(fd == EXPORT_FAILED ? VK_ERROR_UNKNOWN : VK_SUCCESS, "the export");
    compositor_send(compositor, fd);

    if (mode == HANG)
        CHECK(vkWaitForFences(renderer->device, 1, &fence, VK_TRUE, UINT64_MAX));
    if (mode == MISTAKE)
        close(fd);
    const int for_encoder = mode == MISTAKE ? export_sync_fd(renderer, fence) : fd;

    const bool encoded = encode(for_encoder, renderer->pixels, COLOUR + number);
    const bool shown = compositor_wait(compositor);
    CHECK(vkQueueWaitIdle(renderer->queue));
    vkDestroyFence(renderer->device, fence, NULL);
    printf("%s: the compositor %s it, and the encoder %s it\n", name, shown ? "got" : "missed",
           encoded ? "got" : "missed");
    return shown && encoded;
}

static bool run_client(const char *program, Mode mode)
{
    const Renderer renderer = renderer_create(WITH_FENCE_FDS);
    const Compositor compositor = compositor_start(program, NULL);
    renderer_name(&renderer, VK_OBJECT_TYPE_QUEUE, (uintptr_t)renderer.queue, "graphics");

    bool delivered = true;
    for (unsigned frame = 1; frame <= (mode == FIXED ? FRAME_COUNT : 1); frame++)
        delivered &= hand_off_frame(&renderer, &compositor, mode, frame);

    const bool stopped = compositor_stop(&compositor);
    renderer_destroy(&renderer);
    /* What a driver makes of the mistake is undefined, so only the fixed run is judged. */
    return mode == MISTAKE || (delivered && stopped);
}

int main(int argc, char **argv)
{
    static const char *const modes[] = {[FIXED] = "fixed", [MISTAKE] = "mistake", [HANG] = "hang"};
    const bool is_deadlock = argc == 2 && strcmp(argv[1], DEADLOCK_MODE) == 0;
    if (strcmp(argv[0], COMPOSITOR_NAME) == 0)
        return is_deadlock ? deadlock_compositor_main() : compositor_main();
    if (is_deadlock)
        return deadlock_client_main(argv[0]);
    for (Mode mode = FIXED; mode <= HANG; mode++) {
        if (argc == 2 && strcmp(argv[1], modes[mode]) == 0)
            return run_client(argv[0], mode) ? 0 : 1;
    }
    fputs("Usage: handoff fixed|mistake|hang|deadlock\n", stderr);
    return 2;
}
