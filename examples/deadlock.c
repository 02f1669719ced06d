#include "deadlock.h"

#include "compositor.h"
#include "renderer.h"

#include <stdlib.h>
#include <unistd.h>

#define OPAQUE_FD VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT

static VkSemaphore create_timeline(const Renderer *renderer, const char *name)
{
    const VkExportSemaphoreCreateInfo exports = {
        .sType = VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, .handleTypes = OPAQUE_FD};
    const VkSemaphoreTypeCreateInfo type = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                            .pNext = &exports,
                                            .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    const VkSemaphoreCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO,
                                        .pNext = &type};
    VkSemaphore timeline;
    CHECK(vkCreateSemaphore(renderer->device, &info, NULL, &timeline));
    renderer_name(renderer, VK_OBJECT_TYPE_SEMAPHORE, (uint64_t)timeline, name);
    return timeline;
}

static VkSemaphore send_timeline(const Renderer *renderer, const Compositor *compositor,
                                 const char *name)
{
    const VkSemaphoreGetFdInfoKHR info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR,
                                          .semaphore = create_timeline(renderer, name),
                                          .handleType = OPAQUE_FD};
    int fd;
    CHECK(LOAD(renderer, vkGetSemaphoreFdKHR)(renderer->device, &info, &fd));
    compositor_send(compositor, fd);
    close(fd);
    check_result(compositor_wait(compositor) ? VK_SUCCESS : VK_ERROR_UNKNOWN, "the compositor");
    return info.semaphore;
}

static VkSemaphore receive_timeline(const Renderer *renderer, const char *name)
{
    VkImportSemaphoreFdInfoKHR info = {.sType = VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
                                       .semaphore = create_timeline(renderer, name),
                                       .handleType = OPAQUE_FD};
    check_result(compositor_receive(&info.fd) ? VK_SUCCESS : VK_ERROR_UNKNOWN, "the client");
    CHECK(LOAD(renderer, vkImportSemaphoreFdKHR)(renderer->device, &info));
    return info.semaphore;
}

static void submit(const Renderer *renderer, VkSemaphore wait, uint64_t wait_value,
                   VkSemaphore signal, uint64_t signal_value, VkFence fence)
{
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkTimelineSemaphoreSubmitInfo values = {
        .sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
        .waitSemaphoreValueCount = 1,
        .pWaitSemaphoreValues = &wait_value,
        .signalSemaphoreValueCount = 1,
        .pSignalSemaphoreValues = &signal_value};
    const VkSubmitInfo batch = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                                .pNext = &values,
                                .waitSemaphoreCount = 1,
                                .pWaitSemaphores = &wait,
                                .pWaitDstStageMask = &stage,
                                .signalSemaphoreCount = 1,
                                .pSignalSemaphores = &signal};
    CHECK(vkQueueSubmit(renderer->queue, 1, &batch, fence));
}

int deadlock_client_main(const char *program)
{
    const Renderer renderer = renderer_create(WITH_SHARED_TIMELINES);
    const Compositor compositor = compositor_start(program, DEADLOCK_MODE);
    renderer_name(&renderer, VK_OBJECT_TYPE_QUEUE, (uintptr_t)renderer.queue, "graphics");
    VkSemaphore acquire = send_timeline(&renderer, &compositor, "acquire");
    VkSemaphore release = send_timeline(&renderer, &compositor, "release");

    const VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence;
    CHECK(vkCreateFence(renderer.device, &info, NULL, &fence));
    renderer_name(&renderer, VK_OBJECT_TYPE_FENCE, (uint64_t)fence, "frame 1");
    /* The mistake: frame 1 must wait for the release of frame 0, and not for its own. */
    submit(&renderer, release, 1, acquire, 1, fence);
    CHECK(vkWaitForFences(renderer.device, 1, &fence, VK_TRUE, UINT64_MAX));
    return EXIT_FAILURE;
}

int deadlock_compositor_main(void)
{
    const Renderer renderer = renderer_create(WITH_SHARED_TIMELINES);
    renderer_name(&renderer, VK_OBJECT_TYPE_QUEUE, (uintptr_t)renderer.queue, "present");
    VkSemaphore acquire = receive_timeline(&renderer, "acquire");
    VkSemaphore release = receive_timeline(&renderer, "release");
    submit(&renderer, acquire, 1, release, 1, VK_NULL_HANDLE);
    int unused;
    compositor_receive(&unused);
    return EXIT_FAILURE;
}
