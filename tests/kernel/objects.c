#define _GNU_SOURCE
#include "objects.h"

#include <drm.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/dma-buf.h>
#include <linux/sync_file.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The kernel's vgem interface, whose header no Debian package has. */
struct vgem_attach {
    uint32_t buffer, flags, fence, padding;
};
struct vgem_signal {
    uint32_t fence, flags;
};
#define VGEM_ATTACH DRM_IOWR(DRM_COMMAND_BASE + 1, struct vgem_attach)
#define VGEM_SIGNAL DRM_IOW(DRM_COMMAND_BASE + 2, struct vgem_signal)
#define VGEM_FOR_WRITING 1

static int vgem, virtio_gpu;

static int open_device(const char *path)
{
    const int fd = open(path, O_RDWR | O_CLOEXEC);
    if (fd < 0) {
        fprintf(stderr, "There is no %s. Run this with scripts/test-kernel.\n", path);
        _exit(1);
    }
    return fd;
}

static void open_both_devices(void)
{
    vgem = open_device("/dev/guest/vgem");
    virtio_gpu = open_device("/dev/guest/virtio-gpu");
}

static void open_devices(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, open_both_devices);
}

void kernel_call(int fd, unsigned long request, void *argument, const char *name)
{
    while (syscall(SYS_ioctl, fd, request, argument) != 0) {
        if (errno != EINTR) {
            perror(name);
            abort();
        }
    }
}

int syncobj_device(void)
{
    open_devices();
    return virtio_gpu;
}

/* The dma-buf of a new buffer. With `fence`, a pending vgem fence is attached to it. */
static int new_buffer(uint32_t *fence)
{
    open_devices();
    struct drm_mode_create_dumb buffer = {.width = 1, .height = 1, .bpp = 32};
    KERNEL_CALL(vgem, DRM_IOCTL_MODE_CREATE_DUMB, &buffer);
    struct drm_prime_handle prime = {.handle = buffer.handle, .flags = DRM_CLOEXEC};
    KERNEL_CALL(vgem, DRM_IOCTL_PRIME_HANDLE_TO_FD, &prime);
    if (fence) {
        struct vgem_attach attach = {.buffer = buffer.handle, .flags = VGEM_FOR_WRITING};
        KERNEL_CALL(vgem, VGEM_ATTACH, &attach);
        *fence = attach.fence;
    }
    struct drm_gem_close release = {.handle = buffer.handle};
    KERNEL_CALL(vgem, DRM_IOCTL_GEM_CLOSE, &release);
    return prime.fd;
}

int new_dma_buf(void)
{
    return new_buffer(NULL);
}

int pending_sync_file(uint32_t *id)
{
    const int buffer = new_buffer(id);
    struct dma_buf_export_sync_file file = {.flags = DMA_BUF_SYNC_RW};
    KERNEL_CALL(buffer, DMA_BUF_IOCTL_EXPORT_SYNC_FILE, &file);
    close(buffer);
    return file.fd;
}

void signal_sync_file(uint32_t id)
{
    struct vgem_signal signal = {.fence = id};
    KERNEL_CALL(vgem, VGEM_SIGNAL, &signal);
}

int merge_sync_files(int first, int second)
{
    struct sync_merge_data merge = {.name = "merged", .fd2 = second};
    KERNEL_CALL(first, SYNC_IOC_MERGE, &merge);
    return merge.fence;
}

bool is_sync_file(int fd)
{
    struct sync_file_info info = {0};
    return syscall(SYS_ioctl, fd, SYNC_IOC_FILE_INFO, &info) == 0;
}

int new_syncobj_fd(void)
{
    struct drm_syncobj_create create = {0};
    KERNEL_CALL(syncobj_device(), DRM_IOCTL_SYNCOBJ_CREATE, &create);
    struct drm_syncobj_handle file = {.handle = create.handle};
    KERNEL_CALL(syncobj_device(), DRM_IOCTL_SYNCOBJ_HANDLE_TO_FD, &file);
    struct drm_syncobj_destroy destroy = {.handle = create.handle};
    KERNEL_CALL(syncobj_device(), DRM_IOCTL_SYNCOBJ_DESTROY, &destroy);
    return file.fd;
}
