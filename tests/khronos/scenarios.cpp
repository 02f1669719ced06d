/* Mistakes and legal programs. Those that would harm the driver ask for their calls to be skipped.
 */
#include "scene.h"

#include <fcntl.h>
#include <unistd.h>

namespace
{

/* The Khronos layer has an error for each of the last two calls, unless it is led to think that
 * the program has waited. */
void reuse_without_waiting(Scene &scene, VkFence fence)
{
    scene.name(fence, "frame");
    scene.submit(fence, {scene.commands(), VK_NULL_HANDLE, scene.semaphore()});
    scene.let_work_finish();
    scene.reset(fence);
    scene.reset_commands();
}

VkFence shared_fence(Scene &scene)
{
    VkFence fence = scene.fence(opaque_fd);
    close(scene.export_fd(fence, opaque_fd));
    return fence;
}

void missing_wait(Scene &scene)
{
    reuse_without_waiting(scene, scene.fence());
}

void missing_wait_exportable(Scene &scene)
{
    reuse_without_waiting(scene, scene.fence(opaque_fd));
}

void missing_wait_shared(Scene &scene)
{
    reuse_without_waiting(scene, shared_fence(scene));
}

/* Any wait that succeeds has the emulation look at its work, which its thread may not yet have. */
void wait_for_an_unrelated_fence(Scene &scene)
{
    scene.submit(shared_fence(scene), {scene.commands()});
    scene.let_work_finish();
    scene.wait(scene.fence(0, VK_FENCE_CREATE_SIGNALED_BIT));
    scene.reset_commands();
}

void missing_wait_after_sync_fd(Scene &scene)
{
    VkFence fence = scene.fence(sync_fd);
    scene.submit(fence, {scene.commands()});
    close(scene.export_fd(fence, sync_fd));
    scene.let_work_finish();
    scene.reset_commands();
}

void wait_for_either_fence(Scene &scene)
{
    VkFence submitted = scene.fence(), signaled = scene.fence(0, VK_FENCE_CREATE_SIGNALED_BIT);
    scene.submit(submitted, {scene.commands()});
    scene.wait_for_any({submitted, signaled});
    scene.let_work_finish();
    scene.reset(submitted);
    scene.reset_commands();
}

void wait_for_earlier_value(Scene &scene)
{
    VkSemaphore timeline = scene.semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    VkFence fence = scene.fence();
    scene.submit(VK_NULL_HANDLE, {VK_NULL_HANDLE, VK_NULL_HANDLE, timeline, 0, 1});
    scene.submit(fence, {VK_NULL_HANDLE, VK_NULL_HANDLE, timeline, 0, 2});
    scene.wait_for_value(timeline, 1);
    scene.let_work_finish();
    scene.reset(fence);
}

void submit_signaled(Scene &scene)
{
    stop_faulty_calls = true;
    scene.submit(scene.fence(0, VK_FENCE_CREATE_SIGNALED_BIT));
}

void wait_for_destroyed(Scene &scene)
{
    stop_faulty_calls = true;
    VkFence fence = scene.fence();
    scene.destroy(fence);
    scene.wait(fence);
}

void destroy_twice(Scene &scene)
{
    VkFence fence = scene.fence();
    scene.destroy(fence);
    scene.destroy(fence);
}

/* A driver usually gives the second fence the handle that the first had. */
void use_handle_that_was_reused(Scene &scene)
{
    stop_faulty_calls = true;
    VkFence first = scene.fence();
    scene.destroy(first);
    scene.fence();
    scene.reset(first);
}

void null_create_info_unstopped(Scene &scene)
{
    VkFence fence = VK_NULL_HANDLE;
    vkCreateFence(scene.device, nullptr, nullptr, &fence);
}

void null_create_info(Scene &scene)
{
    stop_faulty_calls = true;
    null_create_info_unstopped(scene);
}

/* Fencewatch enables the feature for itself on such a device. */
void timeline_without_the_feature(Scene &scene)
{
    scene.semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
}

void reset_running_commands(Scene &scene)
{
    scene.submit(scene.fence(), {scene.commands()});
    scene.let_work_finish();
    scene.reset_commands();
}

void signal_semaphore_twice(Scene &scene)
{
    VkSemaphore semaphore = scene.semaphore();
    scene.submit(VK_NULL_HANDLE, {VK_NULL_HANDLE, VK_NULL_HANDLE, semaphore});
    stop_faulty_calls = true;
    scene.submit(VK_NULL_HANDLE, {VK_NULL_HANDLE, VK_NULL_HANDLE, semaphore});
}

void export_undeclared_type(Scene &scene)
{
    stop_faulty_calls = true;
    scene.export_fd(scene.fence(), opaque_fd);
}

void export_sync_fd_twice(Scene &scene)
{
    VkFence fence = scene.fence(sync_fd);
    scene.submit(fence);
    close(scene.export_fd(fence, sync_fd));
    scene.export_fd(fence, sync_fd);
}

void reset_running_shared(Scene &scene)
{
    VkFence fence = shared_fence(scene);
    scene.hold();
    scene.submit(fence);
    stop_faulty_calls = true;
    scene.reset(fence);
}

void reset_running_before_shared(Scene &scene)
{
    VkSemaphore timeline = scene.semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    VkFence fence = scene.fence(), shared = shared_fence(scene);
    scene.hold();
    scene.submit(fence, {VK_NULL_HANDLE, VK_NULL_HANDLE, timeline, 0, 1});
    scene.submit(shared, {VK_NULL_HANDLE, VK_NULL_HANDLE, timeline, 0, 2});
    stop_faulty_calls = true;
    scene.reset(fence);
}

void reset_finished_before_shared(Scene &scene)
{
    VkFence fence = scene.fence();
    scene.submit(fence);
    scene.submit(shared_fence(scene));
    scene.let_work_finish();
    scene.reset(fence);
}

void submit_signaled_shared(Scene &scene)
{
    VkFence fence = shared_fence(scene);
    scene.submit(fence);
    scene.wait(fence);
    stop_faulty_calls = true;
    scene.submit(fence);
}

/* The Khronos layer has no objection to either mistake. */
void retry_skipped_calls(Scene &scene)
{
    VkFence fence = shared_fence(scene);
    VkSemaphore semaphore = scene.semaphore();
    scene.submit(fence);
    scene.wait(fence);
    stop_faulty_calls = true;
    scene.submit(fence, {VK_NULL_HANDLE, VK_NULL_HANDLE, semaphore});
    scene.reset(fence);
    scene.submit(fence, {VK_NULL_HANDLE, VK_NULL_HANDLE, semaphore});
    scene.wait(fence);
    const VkAllocationCallbacks incomplete = {};
    vkDestroyFence(scene.device, fence, &incomplete);
    scene.wait(fence);
}

void import_wrong_type(Scene &scene)
{
    stop_faulty_calls = true;
    const int fd = scene.export_fd(scene.fence(opaque_fd), opaque_fd);
    scene.import_fd(scene.fence(), sync_fd, fd);
}

void import_closed_fd(Scene &scene)
{
    const int fd = scene.export_fd(scene.fence(opaque_fd), opaque_fd);
    const int closed = fcntl(fd, F_DUPFD, 200); /* a number that no other thread will be given */
    close(fd);
    close(closed);
    scene.import_fd(scene.fence(), opaque_fd, closed);
}

void export_type_that_the_import_lacks(Scene &scene)
{
    VkFence importer = scene.fence(opaque_fd | sync_fd);
    VkFence exporter = scene.fence(opaque_fd, VK_FENCE_CREATE_SIGNALED_BIT);
    scene.import_fd(importer, opaque_fd, scene.export_fd(exporter, opaque_fd));
    scene.export_fd(importer, sync_fd);
}

/* A real program would wait for ever. */
void wait_after_sync_fd_export(Scene &scene)
{
    VkFence fence = scene.fence(sync_fd);
    scene.submit(fence);
    close(scene.export_fd(fence, sync_fd));
    vkWaitForFences(scene.device, 1, &fence, VK_TRUE, 100'000'000);
}

void leak_sync_fds(Scene &scene)
{
    VkFence fence = scene.fence(sync_fd);
    std::vector<int> fds(400);
    for (int &fd : fds) {
        scene.submit(fence);
        vkQueueWaitIdle(scene.queue);
        fd = scene.export_fd(fence, sync_fd);
        scene.reset(fence);
    }
    for (int fd : fds)
        close(fd);
}

void import_timeline_as_binary(Scene &scene)
{
    stop_faulty_calls = true;
    scene.import_semaphore(scene.semaphore(), scene.export_semaphore(scene.semaphore(
                                                  VK_SEMAPHORE_TYPE_TIMELINE, semaphore_fd)));
}

void import_into_busy_semaphore(Scene &scene)
{
    VkSemaphore shared = scene.semaphore(VK_SEMAPHORE_TYPE_BINARY, semaphore_fd);
    const int fd = scene.export_semaphore(shared);
    scene.hold();
    scene.submit(VK_NULL_HANDLE, {VK_NULL_HANDLE, VK_NULL_HANDLE, shared});
    stop_faulty_calls = true;
    scene.import_semaphore(shared, fd);
}

/* Its queue never gets going again, so it ends the process. */
void deadlock_on_a_timeline(Scene &scene)
{
    VkSemaphore timeline = scene.semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    VkFence fence = scene.fence();
    scene.submit(VK_NULL_HANDLE, {VK_NULL_HANDLE, timeline, VK_NULL_HANDLE, 1});
    scene.submit(fence, {VK_NULL_HANDLE, VK_NULL_HANDLE, timeline, 0, 1});
    vkWaitForFences(scene.device, 1, &fence, VK_TRUE, 100'000'000);
    _exit(0);
}

void legal_frames(Scene &scene)
{
    VkSemaphore timeline = scene.semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    VkFence fence = scene.fence();
    for (uint64_t frame = 1; frame <= 4; frame++) {
        scene.submit(fence, {scene.commands(), VK_NULL_HANDLE, timeline, 0, frame});
        scene.wait(fence);
        scene.reset(fence);
        scene.reset_commands();
    }
}

void legal_export_of_imported_payload(Scene &scene)
{
    VkFence importer = scene.fence();
    scene.import_fd(importer, opaque_fd, scene.export_fd(scene.fence(opaque_fd), opaque_fd));
    close(scene.export_fd(importer, opaque_fd));
}

} // namespace

/* clang-format off */
#define SCENARIO(play, needs) {#play, needs, play}
/* clang-format on */

const std::vector<Scenario> scenarios = {
    SCENARIO(missing_wait, nothing_special),
    SCENARIO(missing_wait_exportable, external_fences),
    SCENARIO(missing_wait_shared, external_fences),
    SCENARIO(wait_for_an_unrelated_fence, external_fences),
    SCENARIO(missing_wait_after_sync_fd, external_fences),
    SCENARIO(wait_for_either_fence, nothing_special),
    SCENARIO(wait_for_earlier_value, nothing_special),
    SCENARIO(submit_signaled, nothing_special),
    SCENARIO(wait_for_destroyed, nothing_special),
    SCENARIO(destroy_twice, nothing_special),
    SCENARIO(use_handle_that_was_reused, nothing_special),
    SCENARIO(null_create_info, nothing_special),
    SCENARIO(null_create_info_unstopped, only_when_named),
    SCENARIO(timeline_without_the_feature, external_fences | timelines_not_enabled),
    SCENARIO(reset_running_commands, nothing_special),
    SCENARIO(signal_semaphore_twice, nothing_special),
    SCENARIO(export_undeclared_type, external_fences),
    SCENARIO(export_sync_fd_twice, external_fences),
    /* Version 1.3.239 of the Khronos layer stalls here for ten seconds, also when it is alone. */
    SCENARIO(reset_running_shared, external_fences | only_when_named),
    SCENARIO(reset_running_before_shared, external_fences | only_when_named),
    SCENARIO(reset_finished_before_shared, external_fences | only_when_named),
    SCENARIO(wait_after_sync_fd_export, external_fences | only_when_named),
    SCENARIO(leak_sync_fds, external_fences | only_when_named),
    SCENARIO(submit_signaled_shared, external_fences),
    SCENARIO(retry_skipped_calls, external_fences | only_when_named),
    SCENARIO(import_wrong_type, external_fences),
    SCENARIO(import_closed_fd, external_fences),
    SCENARIO(export_type_that_the_import_lacks, external_fences),
    SCENARIO(legal_frames, nothing_special),
    SCENARIO(legal_export_of_imported_payload, external_fences),
    SCENARIO(import_timeline_as_binary, external_semaphores | only_when_named),
    SCENARIO(import_into_busy_semaphore, external_semaphores | only_when_named),
    SCENARIO(deadlock_on_a_timeline, only_when_named),
};
