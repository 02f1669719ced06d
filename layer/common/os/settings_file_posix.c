#include "os/settings_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/stat.h>
#include <unistd.h>

static OsReadResult last_failure(void)
{
    if (errno == ENOENT || errno == ENOTDIR)
        return OS_READ_MISSING;
    return errno == EACCES || errno == EPERM ? OS_READ_DENIED : OS_READ_FAILED;
}

static OsReadResult read_up_to(int fd, size_t capacity, char *bytes, size_t *size)
{
    while (*size < capacity) {
        ssize_t count = read(fd, bytes + *size, capacity - *size);
        if (count == 0)
            break;
        if (count > 0)
            *size += (size_t)count;
        else if (errno != EINTR)
            return OS_READ_FAILED;
    }
    return OS_READ_DONE;
}

OsReadResult os_read_settings_file(const char *path, size_t limit, char **bytes, size_t *size)
{
    /* Look before opening, since merely opening a pipe or a device has effects. */
    struct stat status;
    if (stat(path, &status) != 0)
        return last_failure();
    if (S_ISDIR(status.st_mode))
        return OS_READ_FOLDER;
    if (!S_ISREG(status.st_mode))
        return strcmp(path, "/dev/null") == 0 ? OS_READ_DONE : OS_READ_SPECIAL;
    if ((uint64_t)status.st_size > limit)
        return OS_READ_TOO_LARGE;

    *bytes = malloc((size_t)status.st_size + 1);
    if (!*bytes)
        return OS_READ_NO_MEMORY;
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (fd < 0)
        return last_failure();
    OsReadResult result = read_up_to(fd, (size_t)status.st_size, *bytes, size);
    close(fd);
    return result;
}

char *os_configurator_settings_path(void)
{
    const char *home = secure_getenv("XDG_DATA_HOME");
    const char *data = "";
    if (!home || !*home) {
        home = secure_getenv("HOME");
        data = "/.local/share";
    }
    if (!home || !*home)
        return NULL;

    char path[PATH_MAX];
    int length =
        snprintf(path, sizeof(path), "%s%s/vulkan/settings.d/vk_layer_settings.txt", home, data);
    struct stat status;
    if ((size_t)length >= sizeof(path) || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return NULL;
    return strdup(path);
}

bool os_trusts_working_directory(void)
{
    return !getauxval(AT_SECURE);
}
