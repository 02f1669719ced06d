/* Mistakes that release 0.1 caught. Do not change what this does.
 *
 *     mistakes_0_1 [--khronos] [--refuse] MISTAKE
 *
 *     --khronos       enable the Khronos layer
 *     --refuse        have the callback return VK_TRUE for errors
 *     destroy-twice   destroy a fence twice
 *     resubmit        submit a signaled fence
 *     reset-shared, destroy-shared, import-shared
 *                     do that to a fence that is shared as an opaque fd, while its work is running
 *
 * It prints "fence HANDLE" for the fence that it misuses, and "ID HANDLE..." for each error
 * that its callback hears, with the fences among pObjects. */
#include "scene.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define OPAQUE_FD VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT

static bool refuses;

static VKAPI_ATTR VkBool32 VKAPI_CALL hear(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                           VkDebugUtilsMessageTypeFlagsEXT types,
                                           const VkDebugUtilsMessengerCallbackDataEXT *data,
                                           void *user_data)
{
    (void)types;
    (void)user_data;
    if (severity != VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT)
        return VK_FALSE;
    printf("%s", data->pMessageIdName);
    for (uint32_t i = 0; i < data->objectCount; i++) {
        if (data->pObjects[i].objectType == VK_OBJECT_TYPE_FENCE)
            printf(" 0x%" PRIx64, data->pObjects[i].objectHandle);
    }
    printf("\n");
    return refuses;
}

static VkFence create_victim(VkFenceCreateFlags flags, VkExternalFenceHandleTypeFlags export_types)
{
    VkFence fence = create_fence("frame 1", flags, export_types);
    printf("fence 0x%" PRIx64 "\n", (uint64_t)fence);
    return fence;
}

static void destroy_twice(void)
{
    VkFence fence = create_victim(0, 0);
    vkDestroyFence(device, fence, NULL);
    vkDestroyFence(device, fence, NULL);
}

static void resubmit(void)
{
    VkFence fence = create_victim(VK_FENCE_CREATE_SIGNALED_BIT, 0);
    (void)vkQueueSubmit(queue, 0, NULL, fence);
    require(vkQueueWaitIdle(queue));
    vkDestroyFence(device, fence, NULL);
}

/* Its work cannot end before finish_work(). */
typedef struct Running {
    VkFence fence;
    VkSemaphore gate;
} Running;

static Running start_work(void)
{
    const Running work = {create_victim(0, OPAQUE_FD),
                          create_semaphore(VK_SEMAPHORE_TYPE_TIMELINE, 0, 0)};
    close(export_fence(work.fence, OPAQUE_FD));
    require(submit(work.gate, VK_NULL_HANDLE, 1, work.fence));
    return work;
}

static void finish_work(Running work)
{
    signal_from_host(work.gate, 1);
    require(vkQueueWaitIdle(queue));
    vkDestroyFence(device, work.fence, NULL);
    vkDestroySemaphore(device, work.gate, NULL);
}

static void reset_shared(void)
{
    const Running work = start_work();
    (void)vkResetFences(device, 1, &work.fence);
    finish_work(work);
}

static void destroy_shared(void)
{
    Running work = start_work();
    vkDestroyFence(device, work.fence, NULL);
    work.fence = VK_NULL_HANDLE;
    finish_work(work);
}

static void import_shared(void)
{
    VkFence other = create_fence("other", 0, OPAQUE_FD);
    const int fd = export_fence(other, OPAQUE_FD);
    const Running work = start_work();
    (void)import_fence(work.fence, OPAQUE_FD, fd);
    finish_work(work);
    vkDestroyFence(device, other, NULL);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*make)(void);
    } mistakes[] = {{"destroy-twice", destroy_twice},
                    {"resubmit", resubmit},
                    {"reset-shared", reset_shared},
                    {"destroy-shared", destroy_shared},
                    {"import-shared", import_shared}};
    const char *layer = NULL;
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--khronos") == 0)
            layer = "VK_LAYER_KHRONOS_validation";
        refuses |= strcmp(argv[i], "--refuse") == 0;
    }
    for (size_t i = 0; i < COUNT_OF(mistakes); i++) {
        if (strcmp(argv[argc - 1], mistakes[i].name) == 0) {
            scene_open(layer, hear);
            mistakes[i].make();
            scene_close();
            return 0;
        }
    }
    return 98;
}
