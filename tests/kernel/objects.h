/* Real kernel objects, from the guest's vgem and virtio-gpu devices. Every function is thread-safe,
 * and ends the process with a message if the kernel refuses. The caller owns each fd returned. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Makes an ioctl that must succeed, past any preloaded library. */
#define KERNEL_CALL(fd, request, argument) kernel_call(fd, request, argument, #request)
void kernel_call(int fd, unsigned long request, void *argument, const char *name);

/* A render node that has syncobjs. It stays open, and is not the caller's. */
int syncobj_device(void);

/* A sync file that is pending until signal_sync_file(*id). After ten seconds, vgem signals it. */
int pending_sync_file(uint32_t *id);
void signal_sync_file(uint32_t id);

/* A sync file that is signaled once both of these are. */
int merge_sync_files(int first, int second);

bool is_sync_file(int fd);

/* An fd of a new DRM syncobj, which is what Mesa's hardware drivers export as OPAQUE_FD. */
int new_syncobj_fd(void);

int new_dma_buf(void);

#ifdef __cplusplus
}
#endif
