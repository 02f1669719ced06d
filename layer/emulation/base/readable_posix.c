#include "emulation/base/readable.h"

#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

bool copy_readable(void *to, const void *from, size_t size)
{
    size_t first = size_within_page(from, size);
    struct iovec local = {to, size};
    struct iovec remote[] = {{(char *)from, first}, {(char *)from + first, size - first}};
    return syscall(SYS_process_vm_readv, getpid(), &local, 1UL, remote, 2UL, 0UL) > 0;
}
