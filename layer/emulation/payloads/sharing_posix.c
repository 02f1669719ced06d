#include "emulation/payloads/sharing.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/futex.h>
#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Nobody can shrink the file under a mapping, which would raise SIGBUS. */
static const int SEALS = F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL;

bool sharing_recognize(int fd)
{
    int seals = fcntl(fd, F_GET_SEALS);
    struct stat status;
    return seals >= 0 && (seals & SEALS) == SEALS && fstat(fd, &status) == 0 &&
           status.st_size == sizeof(SharedPage);
}

VkResult sharing_map(Sharing *sharing, int fd)
{
    if (!sharing_recognize(fd))
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    void *page = mmap(NULL, sizeof(SharedPage), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (page == MAP_FAILED)
        return errno == ENOMEM ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_ERROR_INVALID_EXTERNAL_HANDLE;
    sharing->page = page;
    return VK_SUCCESS;
}

VkResult sharing_create(Sharing *sharing)
{
    int fd = memfd_create("fencewatch-fence", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (fd < 0)
        return owned_fd_error();
    sharing->fd = owned_fd_take(fd);
    fd = sharing->fd.number;
    if (ftruncate(fd, sizeof(SharedPage)) == 0 && fcntl(fd, F_ADD_SEALS, SEALS) == 0 &&
        sharing_map(sharing, fd) == VK_SUCCESS)
        return VK_SUCCESS;
    owned_fd_close(&sharing->fd);
    return VK_ERROR_OUT_OF_HOST_MEMORY;
}

void sharing_close(Sharing *sharing)
{
    if (sharing->page)
        (void)munmap(sharing->page, sizeof(SharedPage));
    owned_fd_close(&sharing->fd);
}

void sharing_sleep(const Sharing *sharing, PayloadState *state, uint32_t changes,
                   uint64_t nanoseconds)
{
    (void)sharing;
    /* The system call's own timespec, whatever the size of the C library's time_t. */
    long timeout[2] = {(long)(nanoseconds / 1000000000), (long)(nanoseconds % 1000000000)};
    state->sleepers++;
    (void)syscall(SYS_futex, &state->changes, FUTEX_WAIT, changes, timeout, NULL, 0);
}

void sharing_wake(const Sharing *sharing, PayloadState *state)
{
    (void)sharing;
    if (atomic_exchange(&state->sleepers, 0))
        (void)syscall(SYS_futex, &state->changes, FUTEX_WAKE, INT_MAX, NULL, NULL, 0);
}

/* The pid, under the number of its namespace: a peer in a container counts pids differently. */
uint64_t sharing_process(void)
{
    static _Atomic(uint64_t) known;
    uint32_t pid = (uint32_t)getpid();
    if ((uint32_t)known != pid) {
        struct stat space = {0};
        (void)stat("/proc/self/ns/pid", &space);
        known = (uint64_t)space.st_ino << 32 | pid;
    }
    return known;
}

bool sharing_process_ended(uint64_t process)
{
    uint64_t self = sharing_process();
    pid_t pid = (pid_t)(process & INT32_MAX);
    if (process == self || self >> 32 == 0 || process >> 32 != self >> 32)
        return false;
    /* Unlike kill(), a pidfd also tells of a child that its parent has not reaped. */
    struct pollfd ended = {.fd = (int)syscall(SYS_pidfd_open, pid, 0), .events = POLLIN};
    if (ended.fd < 0)
        return kill(pid, 0) != 0 && errno == ESRCH;
    bool result = poll(&ended, 1, 0) > 0;
    (void)close(ended.fd);
    return result;
}
