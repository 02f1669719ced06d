/* A Vulkan program for the launcher to run. It does what each argument says, in turn:
 *
 *     misuse   create a fence with undefined flags, which no driver minds
 *     export   export a sync fd from a fence that has no signal pending
 *     hang     print "ready", and wait for the fence "frame 7", which was reset and not submitted
 *     poll     poll the fence "polled" for a while, before and after a long wait for another
 *     give-up  poll that fence for a while, and destroy it
 *     stubborn ignore SIGINT and SIGTERM from here on
 *     layers   print the layers in use, the one nearest the application first
 *     hold     print "ready", and wait for the end of the standard input
 *     flood    make the first mistake 3,000 times, which is more than the launcher's queue holds
 *     again    make it once, in a second instance
 *     destroy  destroy the first instance
 *     abort    crash
 *
 * confine.h has further actions. */
#define _GNU_SOURCE
#include "confine.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>
#include <vulkan/vulkan.h>

static void require(VkResult result)
{
    if (result < VK_SUCCESS)
        exit(99);
}

static VkDevice create_device(VkPhysicalDevice gpu, const char *extension)
{
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                           .queueCount = 1,
                                           .pQueuePriorities = &priority};
    const VkDeviceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                     .queueCreateInfoCount = 1,
                                     .pQueueCreateInfos = &queue,
                                     .enabledExtensionCount = extension ? 1 : 0,
                                     .ppEnabledExtensionNames = &extension};
    VkDevice device;
    require(vkCreateDevice(gpu, &info, NULL, &device));
    return device;
}

static void use_undefined_flags(VkPhysicalDevice gpu, int times)
{
    VkDevice device = create_device(gpu, NULL);
    const VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, .flags = 0x100};
    VkFence fence;
    for (int i = 0; i < times; i++) {
        if (vkCreateFence(device, &info, NULL, &fence) == VK_SUCCESS)
            vkDestroyFence(device, fence, NULL);
    }
    vkDestroyDevice(device, NULL);
}

static void export_idle_fence(VkPhysicalDevice gpu)
{
    VkDevice device = create_device(gpu, VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME);
    const VkExportFenceCreateInfo exportable = {.sType = VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO,
                                                .handleTypes =
                                                    VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT};
    const VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO,
                                    .pNext = &exportable};
    VkFenceGetFdInfoKHR get = {.sType = VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR,
                               .handleType = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT};
    require(vkCreateFence(device, &info, NULL, &get.fence));
    int fd;
    ((PFN_vkGetFenceFdKHR)vkGetDeviceProcAddr(device, "vkGetFenceFdKHR"))(device, &get, &fd);
    vkDestroyFence(device, get.fence, NULL);
    vkDestroyDevice(device, NULL);
}

static void print_layers(VkPhysicalDevice gpu)
{
    VkLayerProperties layers[16];
    uint32_t count = 16;
    require(vkEnumerateDeviceLayerProperties(gpu, &count, layers));
    for (uint32_t i = 0; i < count; i++)
        puts(layers[i].layerName);
}

static void say_ready(void)
{
    puts("ready");
    (void)fflush(stdout);
}

static VkFence create_named_fence(VkDevice device, VkFenceCreateFlags flags, const char *text)
{
    const VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, .flags = flags};
    VkFence fence;
    require(vkCreateFence(device, &info, NULL, &fence));
    const VkDebugUtilsObjectNameInfoEXT name = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                                NULL, VK_OBJECT_TYPE_FENCE, (uint64_t)fence, text};
    ((PFN_vkSetDebugUtilsObjectNameEXT)vkGetDeviceProcAddr(device, "vkSetDebugUtilsObjectNameEXT"))(
        device, &name);
    return fence;
}

/* For longer than it takes until the launcher is told. */
static void poll_for_a_while(VkDevice device, VkFence fence)
{
    for (int i = 0; i < 40; i++) {
        require(vkGetFenceStatus(device, fence));
        usleep(10000);
    }
}

static void poll_in_vain(VkPhysicalDevice gpu, bool gives_up)
{
    VkDevice device = create_device(gpu, NULL);
    VkFence polled = create_named_fence(device, 0, "polled");
    poll_for_a_while(device, polled);
    if (gives_up) {
        vkDestroyFence(device, polled, NULL);
        return;
    }
    VkFence other = create_named_fence(device, 0, "other");
    VkQueue queue;
    vkGetDeviceQueue(device, 0, 0, &queue);
    require(vkWaitForFences(device, 1, &other, VK_TRUE, 300000000));
    require(vkQueueSubmit(queue, 0, NULL, other));
    require(vkWaitForFences(device, 1, &other, VK_TRUE, UINT64_MAX));
    poll_for_a_while(device, polled);
}

static void hang(VkPhysicalDevice gpu)
{
    VkDevice device = create_device(gpu, NULL);
    VkFence fence = create_named_fence(device, VK_FENCE_CREATE_SIGNALED_BIT, "frame 7");
    require(vkResetFences(device, 1, &fence));
    (void)prctl(PR_SET_NAME, "render");
    alarm(300); /* so that a test that fails leaves nothing behind */
    say_ready();
    require(vkWaitForFences(device, 1, &fence, VK_TRUE, UINT64_MAX));
}

static void ignore_signals(void)
{
    (void)signal(SIGINT, SIG_IGN);
    (void)signal(SIGTERM, SIG_IGN);
}

static void hold(void)
{
    say_ready();
    while (getchar() != EOF)
        continue;
}

static VkInstance create_instance(VkPhysicalDevice *gpu)
{
    const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                           .apiVersion = VK_API_VERSION_1_1};
    const char *debug_utils = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    const VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                       .pApplicationInfo = &application,
                                       .enabledExtensionCount = 1,
                                       .ppEnabledExtensionNames = &debug_utils};
    VkInstance instance;
    require(vkCreateInstance(&info, NULL, &instance));
    uint32_t count = 1;
    require(vkEnumeratePhysicalDevices(instance, &count, gpu));
    return instance;
}

static void misuse_another_instance(void)
{
    VkPhysicalDevice gpu;
    VkInstance instance = create_instance(&gpu);
    use_undefined_flags(gpu, 1);
    vkDestroyInstance(instance, NULL);
}

static void destroy_instance(VkInstance *instance)
{
    vkDestroyInstance(*instance, NULL);
    *instance = VK_NULL_HANDLE;
}

int main(int argc, char **argv)
{
    VkPhysicalDevice gpu;
    VkInstance instance = create_instance(&gpu);
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "misuse") == 0)
            use_undefined_flags(gpu, 1);
        else if (strcmp(argv[i], "flood") == 0)
            use_undefined_flags(gpu, 3000);
        else if (strcmp(argv[i], "again") == 0)
            misuse_another_instance();
        else if (strcmp(argv[i], "export") == 0)
            export_idle_fence(gpu);
        else if (strcmp(argv[i], "layers") == 0)
            print_layers(gpu);
        else if (strcmp(argv[i], "hold") == 0)
            hold();
        else if (strcmp(argv[i], "hang") == 0)
            hang(gpu);
        else if (strcmp(argv[i], "poll") == 0 || strcmp(argv[i], "give-up") == 0)
            poll_in_vain(gpu, argv[i][0] == 'g');
        else if (strcmp(argv[i], "stubborn") == 0)
            ignore_signals();
        else if (strcmp(argv[i], "destroy") == 0)
            destroy_instance(&instance);
        else if (!confine(argv[i]))
            abort();
    }
    vkDestroyInstance(instance, NULL);
    return 0;
}
