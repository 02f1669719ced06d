/* A Vulkan program as a user of release 0.1 could have written it. Do not change what it does.
 *
 *     misuse    create a fence with undefined flags, and print the result
 *     resubmit  submit the signaled fence "frame 1", and print the result
 *     describe  print the device's UUIDs, and what it offers for each fd type
 *     export    send an opaque fd over the socket that is the standard input, and await its end
 *     import    import the standard input as an opaque fd
 *     abort     crash */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>
#include <vulkan/vulkan.h>

#define LOAD(name) ((PFN_##name)vkGetDeviceProcAddr(device, #name))
#define OPAQUE_FD VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT

static VkInstance instance;
static VkPhysicalDevice gpu;
static VkDevice device;

static void require(VkResult result)
{
    if (result < VK_SUCCESS)
        exit(99);
}

static void create_instance(void)
{
    const char *debug_utils = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                           .apiVersion = VK_API_VERSION_1_1};
    const VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                       .pApplicationInfo = &application,
                                       .enabledExtensionCount = 1,
                                       .ppEnabledExtensionNames = &debug_utils};
    require(vkCreateInstance(&info, NULL, &instance));
    uint32_t count = 1;
    require(vkEnumeratePhysicalDevices(instance, &count, &gpu));
}

static void create_device(const char *extension)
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
    require(vkCreateDevice(gpu, &info, NULL, &device));
}

static VkFence create_fence(VkFenceCreateFlags flags, const void *next)
{
    const VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, next, flags};
    VkFence fence;
    require(vkCreateFence(device, &info, NULL, &fence));
    return fence;
}

static void destroy(VkFence fence)
{
    vkDestroyFence(device, fence, NULL);
    vkDestroyDevice(device, NULL);
}

static void misuse(void)
{
    create_device(NULL);
    const VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, .flags = 0x100};
    VkFence fence;
    const VkResult result = vkCreateFence(device, &info, NULL, &fence);
    printf("vkCreateFence: %d\n", result);
    destroy(result == VK_SUCCESS ? fence : VK_NULL_HANDLE);
}

static void resubmit(void)
{
    create_device(NULL);
    VkFence fence = create_fence(VK_FENCE_CREATE_SIGNALED_BIT, NULL);
    const VkDebugUtilsObjectNameInfoEXT name = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                                NULL, VK_OBJECT_TYPE_FENCE, (uint64_t)fence,
                                                "frame 1"};
    require(LOAD(vkSetDebugUtilsObjectNameEXT)(device, &name));
    VkQueue queue;
    vkGetDeviceQueue(device, 0, 0, &queue);
    printf("vkQueueSubmit: %d\n", vkQueueSubmit(queue, 0, NULL, fence));
    require(vkQueueWaitIdle(queue));
    destroy(fence);
}

static void print_uuid(const char *name, const uint8_t *uuid)
{
    printf("%s: ", name);
    for (unsigned i = 0; i < VK_UUID_SIZE; i++)
        printf("%02x", uuid[i]);
    printf("\n");
}

static void describe_type(VkExternalFenceHandleTypeFlagBits type)
{
    const VkPhysicalDeviceExternalFenceInfo info = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, NULL, type};
    VkExternalFenceProperties offered = {.sType = VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES};
    vkGetPhysicalDeviceExternalFenceProperties(gpu, &info, &offered);
    printf("type %u: features %u, compatible %u, export from imported %u\n", type,
           offered.externalFenceFeatures, offered.compatibleHandleTypes,
           offered.exportFromImportedHandleTypes);
}

static void describe(void)
{
    VkPhysicalDeviceIDProperties ids = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
    VkPhysicalDeviceProperties2 properties = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &ids};
    vkGetPhysicalDeviceProperties2(gpu, &properties);
    print_uuid("device", ids.deviceUUID);
    print_uuid("driver", ids.driverUUID);
    describe_type(OPAQUE_FD);
    describe_type(VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT);
}

static void send_fd(int fd)
{
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof fd)] = {0};
    struct iovec byte = {"", 1};
    const struct msghdr message = {.msg_iov = &byte,
                                   .msg_iovlen = 1,
                                   .msg_control = control,
                                   .msg_controllen = sizeof control};
    struct cmsghdr *header = (struct cmsghdr *)control;
    header->cmsg_len = CMSG_LEN(sizeof fd);
    header->cmsg_level = SOL_SOCKET;
    header->cmsg_type = SCM_RIGHTS;
    memcpy(CMSG_DATA(header), &fd, sizeof fd);
    if (sendmsg(STDIN_FILENO, &message, 0) != 1)
        exit(99);
}

static void export_fence(void)
{
    create_device(VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME);
    const VkExportFenceCreateInfo types = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, NULL,
                                           OPAQUE_FD};
    const VkFenceGetFdInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, NULL,
                                      create_fence(0, &types), OPAQUE_FD};
    int fd;
    require(LOAD(vkGetFenceFdKHR)(device, &info, &fd));
    send_fd(fd);
    close(fd);
    while (getchar() != EOF)
        continue;
    destroy(info.fence);
}

static void import_fence(void)
{
    create_device(VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME);
    const VkImportFenceFdInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR,
                                         NULL,
                                         create_fence(0, NULL),
                                         0,
                                         OPAQUE_FD,
                                         dup(STDIN_FILENO)};
    printf("vkImportFenceFdKHR: %d\n", LOAD(vkImportFenceFdKHR)(device, &info));
    destroy(info.fence);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } actions[] = {{"misuse", misuse},       {"resubmit", resubmit},   {"describe", describe},
                   {"export", export_fence}, {"import", import_fence}, {"abort", abort}};
    create_instance();
    for (int i = 1; i < argc; i++) {
        for (size_t j = 0; j < sizeof actions / sizeof *actions; j++) {
            if (strcmp(argv[i], actions[j].name) == 0)
                actions[j].run();
        }
    }
    vkDestroyInstance(instance, NULL);
    return 0;
}
