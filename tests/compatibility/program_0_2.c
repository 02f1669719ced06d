/* A Vulkan program as a user of release 0.2 could have written it. Do not change what it does.
 * It prints the id of each report that it hears. Its arguments are actions:
 *
 *     resubmit  submit the signaled fence "frame 1"
 *     hang      wait for ever for a fence that was never submitted
 *     overdue   wait for such a fence, a little at a time, until that is reported
 *     stall     the same, for a shared fence, which another process could signal
 *     frames    take fences through each state, and hand them and a semaphore over as fds
 *     busy      make calls enough for several MiB of trace
 *     describe  print whether there are semaphore fds, and what a signaled fence's sync fd is
 *     serve     obey the commands that come over the standard input: see obey() */
#define _GNU_SOURCE
#include "scene.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define FENCE_OPAQUE_FD VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT
#define FENCE_SYNC_FD VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT
#define OPAQUE_FD VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT
#define SYNC_FD VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT

static atomic_uint reports_heard;

static VKAPI_ATTR VkBool32 VKAPI_CALL hear(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                           VkDebugUtilsMessageTypeFlagsEXT types,
                                           const VkDebugUtilsMessengerCallbackDataEXT *data,
                                           void *user_data)
{
    (void)severity;
    (void)types;
    (void)user_data;
    printf("%s\n", data->pMessageIdName);
    (void)fflush(stdout);
    reports_heard++;
    return VK_FALSE;
}

static int export_semaphore(VkSemaphore semaphore, VkExternalSemaphoreHandleTypeFlagBits type)
{
    const VkSemaphoreGetFdInfoKHR info = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, NULL,
                                          semaphore, type};
    int fd;
    require(LOAD(vkGetSemaphoreFdKHR)(device, &info, &fd));
    return fd;
}

static VkResult import_semaphore(VkSemaphore semaphore, VkExternalSemaphoreHandleTypeFlagBits type,
                                 int fd)
{
    const VkImportSemaphoreFdInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
        .semaphore = semaphore,
        .flags = type == SYNC_FD ? VK_SEMAPHORE_IMPORT_TEMPORARY_BIT : 0,
        .handleType = type,
        .fd = fd};
    return LOAD(vkImportSemaphoreFdKHR)(device, &info);
}

static void wait_and_reset(VkFence fence)
{
    require(vkWaitForFences(device, 1, &fence, VK_TRUE, UINT64_MAX));
    require(vkResetFences(device, 1, &fence));
}

static VkResult wait_on_host(VkSemaphore timeline, uint64_t value)
{
    const VkSemaphoreWaitInfo info = {
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL, 0, 1, &timeline, &value};
    return vkWaitSemaphores(device, &info, UINT64_MAX);
}

static void resubmit(void)
{
    VkFence fence = create_fence("frame 1", VK_FENCE_CREATE_SIGNALED_BIT, 0);
    (void)vkQueueSubmit(queue, 0, NULL, fence);
    require(vkQueueWaitIdle(queue));
    vkDestroyFence(device, fence, NULL);
}

static void hang(void)
{
    wait_and_reset(create_fence("forgotten", 0, 0));
}

/* Each wait is shorter than the default hang_warning_ms, and all than the default stall_notice_ms.
 */
static void wait_until_reported(VkFence fence)
{
    const unsigned before = reports_heard;
    for (int i = 0; i < 20 && reports_heard == before; i++)
        require(vkWaitForFences(device, 1, &fence, VK_TRUE, 300000000));
}

static void overdue(void)
{
    VkFence fence = create_fence("forgotten", 0, 0);
    wait_until_reported(fence);
    vkDestroyFence(device, fence, NULL);
}

static void stall(void)
{
    VkFence fence = create_fence("shared", 0, FENCE_OPAQUE_FD);
    const int fd = export_fence(fence, FENCE_OPAQUE_FD);
    wait_until_reported(fence);
    close(fd);
    vkDestroyFence(device, fence, NULL);
}

static void private_frames(void)
{
    VkFence fence = create_fence("private", 0, 0);
    VkSemaphore timeline = create_semaphore(VK_SEMAPHORE_TYPE_TIMELINE, 0, 0);
    require(vkGetFenceStatus(device, fence));
    require(submit(VK_NULL_HANDLE, VK_NULL_HANDLE, 0, fence));
    wait_and_reset(fence);
    require(submit(VK_NULL_HANDLE, timeline, 1, fence));
    require(wait_on_host(timeline, 1));
    wait_and_reset(fence);
    require(submit(VK_NULL_HANDLE, VK_NULL_HANDLE, 0, fence));
    require(vkDeviceWaitIdle(device));
    require(vkGetFenceStatus(device, fence));
    vkDestroySemaphore(device, timeline, NULL);
    vkDestroyFence(device, fence, NULL);
}

static void hand_over_fence(const char *from, const char *to,
                            VkExternalFenceHandleTypeFlagBits type)
{
    VkFence exporter = create_fence(from, 0, type);
    VkFence importer = create_fence(to, 0, 0);
    require(submit(VK_NULL_HANDLE, VK_NULL_HANDLE, 0, exporter));
    require(import_fence(importer, type, export_fence(exporter, type)));
    require(vkWaitForFences(device, 1, &importer, VK_TRUE, UINT64_MAX));
    require(vkQueueWaitIdle(queue));
    vkDestroyFence(device, importer, NULL);
    vkDestroyFence(device, exporter, NULL);
}

static void hand_over_semaphore(void)
{
    VkSemaphore exporter = create_semaphore(VK_SEMAPHORE_TYPE_BINARY, 0, SYNC_FD);
    VkSemaphore importer = create_semaphore(VK_SEMAPHORE_TYPE_BINARY, 0, 0);
    require(submit(VK_NULL_HANDLE, exporter, 0, VK_NULL_HANDLE));
    require(import_semaphore(importer, SYNC_FD, export_semaphore(exporter, SYNC_FD)));
    require(submit(importer, VK_NULL_HANDLE, 0, VK_NULL_HANDLE));
    require(vkQueueWaitIdle(queue));
    vkDestroySemaphore(device, importer, NULL);
    vkDestroySemaphore(device, exporter, NULL);
}

static void frames(void)
{
    private_frames();
    hand_over_fence("copied", "copy", FENCE_SYNC_FD);
    hand_over_fence("lent", "borrowed", FENCE_OPAQUE_FD);
    hand_over_semaphore();
}

static void busy(void)
{
    VkFence fence = create_fence("busy", 0, 0);
    for (int i = 0; i < 30000; i++)
        require(vkResetFences(device, 1, &fence));
    vkDestroyFence(device, fence, NULL);
}

static void describe(void)
{
    printf("semaphore fds: %s\n",
           has_extension(VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME) ? "yes" : "no");
    VkFence fence = create_fence("done", VK_FENCE_CREATE_SIGNALED_BIT, FENCE_SYNC_FD);
    const int fd = export_fence(fence, FENCE_SYNC_FD);
    printf("signaled sync fd: %s\n", fd == -1 ? "-1" : "an fd");
    if (fd != -1)
        close(fd);
    vkDestroyFence(device, fence, NULL);
}

/* What the commands act on. */
typedef struct Served {
    VkSemaphore semaphore;
    VkSemaphore gate;
    VkFence fence; /* of the latest submit */
} Served;

/* Text, with an fd or -1. */
typedef struct Message {
    char text[64];
    int fd;
} Message;

static bool receive_message(Message *message)
{
    *message = (Message){.fd = -1};
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof message->fd)];
    struct iovec text = {message->text, sizeof message->text - 1};
    struct msghdr header = {.msg_iov = &text,
                            .msg_iovlen = 1,
                            .msg_control = control,
                            .msg_controllen = sizeof control};
    if (recvmsg(STDIN_FILENO, &header, 0) <= 0)
        return false;
    if (header.msg_controllen > 0)
        memcpy(&message->fd, control + CMSG_LEN(0), sizeof message->fd);
    return true;
}

/* Closes the fd. */
static void send_message(Message *message)
{
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof message->fd)] = {0};
    const struct cmsghdr rights = {.cmsg_len = CMSG_LEN(sizeof message->fd),
                                   .cmsg_level = SOL_SOCKET,
                                   .cmsg_type = SCM_RIGHTS};
    memcpy(control, &rights, sizeof rights);
    memcpy(control + CMSG_LEN(0), &message->fd, sizeof message->fd);
    struct iovec text = {message->text, strlen(message->text)};
    const struct msghdr header = {.msg_iov = &text,
                                  .msg_iovlen = 1,
                                  .msg_control = control,
                                  .msg_controllen = message->fd == -1 ? 0 : sizeof control};
    if (sendmsg(STDIN_FILENO, &header, 0) <= 0)
        exit(99);
    if (message->fd != -1)
        close(message->fd);
}

/* The work is held back until the sync fd `gate` is signaled. Holding it with a timeline value
 * would make it illegal to wait for a binary semaphore that it signals, or to export its sync fd.
 */
static VkResult signal_after(const Served *served, int gate, uint64_t value)
{
    require(import_semaphore(served->gate, SYNC_FD, gate));
    return submit(served->gate, served->semaphore, value, served->fence);
}

static int64_t counter_of(VkSemaphore timeline)
{
    uint64_t value;
    require(vkGetSemaphoreCounterValue(device, timeline, &value));
    return (int64_t)value;
}

/* A command is a word, and for a timeline perhaps a value. Returns the call's result, or a value.
 */
static int64_t obey(Served *served, const char *word, uint64_t value, int fd, int *exported)
{
    if (strcmp(word, "binary") == 0)
        served->semaphore = create_semaphore(VK_SEMAPHORE_TYPE_BINARY, 0, OPAQUE_FD | SYNC_FD);
    else if (strcmp(word, "timeline") == 0)
        served->semaphore = create_semaphore(VK_SEMAPHORE_TYPE_TIMELINE, value, OPAQUE_FD);
    else if (strcmp(word, "export") == 0)
        *exported = export_semaphore(served->semaphore, OPAQUE_FD);
    else if (strcmp(word, "export-sync") == 0)
        *exported = export_semaphore(served->semaphore, SYNC_FD);
    else if (strcmp(word, "import") == 0)
        return import_semaphore(served->semaphore, OPAQUE_FD, fd);
    else if (strcmp(word, "import-sync") == 0)
        return import_semaphore(served->semaphore, SYNC_FD, fd);
    else if (strcmp(word, "submit-signal") == 0)
        return signal_after(served, fd, value);
    else if (strcmp(word, "submit-wait") == 0)
        return submit(served->semaphore, VK_NULL_HANDLE, value, served->fence);
    else if (strcmp(word, "poll") == 0) /* long enough for work that is not held back to end */
        return vkWaitForFences(device, 1, &served->fence, VK_TRUE, 50000000);
    else if (strcmp(word, "finish") == 0)
        wait_and_reset(served->fence);
    else if (strcmp(word, "host-signal") == 0)
        signal_from_host(served->semaphore, value);
    else if (strcmp(word, "host-wait") == 0)
        return wait_on_host(served->semaphore, value);
    else if (strcmp(word, "counter") == 0)
        return counter_of(served->semaphore);
    else
        exit(98);
    return VK_SUCCESS;
}

static void serve(void)
{
    Served served = {.gate = create_semaphore(VK_SEMAPHORE_TYPE_BINARY, 0, 0),
                     .fence = create_fence("work", 0, 0)};
    for (Message command; receive_message(&command);) {
        char *value = command.text;
        const char *word = strsep(&value, " ");
        Message reply = {.fd = -1};
        const int64_t result =
            obey(&served, word, value ? strtoull(value, NULL, 10) : 0, command.fd, &reply.fd);
        (void)snprintf(reply.text, sizeof reply.text, "%" PRId64, result);
        send_message(&reply);
    }
    vkDestroySemaphore(device, served.semaphore, NULL);
    vkDestroySemaphore(device, served.gate, NULL);
    vkDestroyFence(device, served.fence, NULL);
}

static void act(const char *name)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } actions[] = {{"resubmit", resubmit}, {"hang", hang},     {"overdue", overdue},
                   {"stall", stall},       {"frames", frames}, {"busy", busy},
                   {"describe", describe}, {"serve", serve}};
    for (size_t i = 0; i < COUNT_OF(actions); i++) {
        if (strcmp(name, actions[i].name) == 0) {
            actions[i].run();
            return;
        }
    }
    exit(98);
}

int main(int argc, char **argv)
{
    scene_open(NULL, hear);
    for (int i = 1; i < argc; i++)
        act(argv[i]);
    scene_close();
    return 0;
}
