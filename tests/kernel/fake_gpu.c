#define _GNU_SOURCE
#include "fake_gpu.h"

#include "objects.h"

#include <amdgpu_drm.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <xf86drm.h>

static _Thread_local struct kernel_calls calls;
static _Atomic unsigned stall_microseconds;

void stall_before_transfers(unsigned microseconds)
{
    stall_microseconds = microseconds;
}

struct kernel_calls kernel_calls_so_far(void)
{
    return calls;
}

static void merge_into(int *file, int other)
{
    const int merged = merge_sync_files(*file, other);
    close(*file);
    close(other);
    *file = merged;
}

/* Only a binary syncobj converts to and from a sync file, so each point passes through `scratch`.
 */
static void add_wait(int *job, const struct drm_amdgpu_cs_chunk_syncobj *wait, uint32_t scratch)
{
    struct drm_syncobj_transfer transfer = {.src_handle = wait->handle,
                                            .src_point = wait->point,
                                            .dst_handle = scratch,
                                            .flags = wait->flags};
    KERNEL_CALL(syncobj_device(), DRM_IOCTL_SYNCOBJ_TRANSFER, &transfer);
    struct drm_syncobj_handle file = {.handle = scratch,
                                      .flags = DRM_SYNCOBJ_HANDLE_TO_FD_FLAGS_EXPORT_SYNC_FILE};
    KERNEL_CALL(syncobj_device(), DRM_IOCTL_SYNCOBJ_HANDLE_TO_FD, &file);
    merge_into(job, file.fd);
}

static void add_signal(int *job, const struct drm_amdgpu_cs_chunk_syncobj *signal, uint32_t scratch)
{
    struct drm_syncobj_handle file = {
        .handle = scratch, .flags = DRM_SYNCOBJ_FD_TO_HANDLE_FLAGS_IMPORT_SYNC_FILE, .fd = *job};
    KERNEL_CALL(syncobj_device(), DRM_IOCTL_SYNCOBJ_FD_TO_HANDLE, &file);
    struct drm_syncobj_transfer transfer = {
        .src_handle = scratch, .dst_handle = signal->handle, .dst_point = signal->point};
    KERNEL_CALL(syncobj_device(), DRM_IOCTL_SYNCOBJ_TRANSFER, &transfer);
}

typedef void add_function(int *job, const struct drm_amdgpu_cs_chunk_syncobj *, uint32_t scratch);

static void add_each(const struct drm_amdgpu_cs_in *submission, uint32_t kind, add_function *add,
                     int *job)
{
    struct drm_syncobj_create scratch = {0};
    KERNEL_CALL(syncobj_device(), DRM_IOCTL_SYNCOBJ_CREATE, &scratch);
    const uint64_t *chunks = (const uint64_t *)(uintptr_t)submission->chunks;
    for (uint32_t i = 0; i < submission->num_chunks; i++) {
        const struct drm_amdgpu_cs_chunk *chunk = (const void *)(uintptr_t)chunks[i];
        if (chunk->chunk_id != kind)
            continue;
        const struct drm_amdgpu_cs_chunk_syncobj *points =
            (const void *)(uintptr_t)chunk->chunk_data;
        for (size_t j = 0; j < chunk->length_dw * sizeof(uint32_t) / sizeof *points; j++)
            add(job, &points[j], scratch.handle);
    }
    struct drm_syncobj_destroy destroy = {.handle = scratch.handle};
    KERNEL_CALL(syncobj_device(), DRM_IOCTL_SYNCOBJ_DESTROY, &destroy);
}

/* The job stays pending until every syncobj has it. Otherwise a thread could see the semaphore
 * signaled and reset the fence before the fence had got its signal, which no GPU allows. */
static void submit_job(const struct drm_amdgpu_cs_in *submission)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static int previous_job = -1;

    uint32_t start = 0;
    int job = pending_sync_file(&start);
    add_each(submission, AMDGPU_CHUNK_ID_SYNCOBJ_TIMELINE_WAIT, add_wait, &job);
    pthread_mutex_lock(&mutex);
    if (previous_job >= 0)
        merge_into(&job, previous_job);
    add_each(submission, AMDGPU_CHUNK_ID_SYNCOBJ_TIMELINE_SIGNAL, add_signal, &job);
    previous_job = job;
    pthread_mutex_unlock(&mutex);
    signal_sync_file(start);
}

/* By number, since the sizes of the structures grow with the headers. */
static bool is_request(unsigned long request, unsigned long wanted)
{
    return _IOC_TYPE(request) == DRM_IOCTL_BASE && _IOC_NR(request) == _IOC_NR(wanted);
}

static bool is_syncobj_request(unsigned long request)
{
    static const unsigned long requests[] = {
        DRM_IOCTL_SYNCOBJ_CREATE,
        DRM_IOCTL_SYNCOBJ_DESTROY,
        DRM_IOCTL_SYNCOBJ_HANDLE_TO_FD,
        DRM_IOCTL_SYNCOBJ_FD_TO_HANDLE,
        DRM_IOCTL_SYNCOBJ_WAIT,
        DRM_IOCTL_SYNCOBJ_RESET,
        DRM_IOCTL_SYNCOBJ_SIGNAL,
        DRM_IOCTL_SYNCOBJ_TIMELINE_WAIT,
        DRM_IOCTL_SYNCOBJ_QUERY,
        DRM_IOCTL_SYNCOBJ_TRANSFER,
        DRM_IOCTL_SYNCOBJ_TIMELINE_SIGNAL,
    };
    for (size_t i = 0; i < sizeof requests / sizeof requests[0]; i++) {
        if (is_request(request, requests[i]))
            return true;
    }
    return false;
}

static __s64 *deadline_of(unsigned long request, void *argument)
{
    if (is_request(request, DRM_IOCTL_SYNCOBJ_WAIT))
        return &((struct drm_syncobj_wait *)argument)->timeout_nsec;
    if (is_request(request, DRM_IOCTL_SYNCOBJ_TIMELINE_WAIT))
        return &((struct drm_syncobj_timeline_wait *)argument)->timeout_nsec;
    return NULL;
}

/* Whether this is a wait with a timeout, for something that has not happened yet. */
static bool would_block(unsigned long request, void *argument)
{
    __s64 *deadline = deadline_of(request, argument);
    if (!deadline || *deadline == 0)
        return false;
    const __s64 given = *deadline;
    *deadline = 0;
    const bool unfinished = syscall(SYS_ioctl, syncobj_device(), request, argument) != 0;
    *deadline = given;
    return unfinished;
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);

    if (stall_microseconds && is_request(request, DRM_IOCTL_SYNCOBJ_TRANSFER))
        usleep(stall_microseconds);
    if (is_syncobj_request(request)) {
        calls.all++;
        calls.transfers += is_request(request, DRM_IOCTL_SYNCOBJ_TRANSFER);
        calls.blocking_waits += would_block(request, argument);
        return (int)syscall(SYS_ioctl, syncobj_device(), request, argument);
    }
    if (is_request(request, DRM_IOCTL_AMDGPU_CS)) {
        calls.all++;
        calls.jobs++;
        submit_job(argument);
    }
    int (*next)(int, unsigned long, ...);
    *(void **)&next = dlsym(RTLD_NEXT, "ioctl");
    return next(fd, request, argument);
}

/* RADV makes its deviceUUID of the card's place on the bus. */
int drmGetDevice2(int fd, uint32_t flags, drmDevicePtr *device)
{
    int (*next)(int, uint32_t, drmDevicePtr *);
    *(void **)&next = dlsym(dlopen("libdrm.so.2", RTLD_NOW), "drmGetDevice2");
    const int result = next(fd, flags, device);
    if (result == 0 && getenv("FENCEWATCH_TEST_SECOND_GPU"))
        (*device)->businfo.pci->bus++;
    return result;
}
