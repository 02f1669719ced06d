#include "os/handle_description.h"

#include "os/compiler.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Objects that have no file are told apart by the start of their link in /proc/self/fd. */
static const struct {
    const char *link, *text;
    OsFenceKind fence_kind;
} known_links[] = {
    {"anon_inode:sync_file", "a sync file, which is a SYNC_FD", OS_FENCE_SYNC_FILE},
    {"anon_inode:syncobj_file", "a DRM syncobj, which is an OPAQUE_FD", OS_FENCE_SYNCOBJ},
    {"anon_inode:dmabuf", "a dma-buf", OS_FENCE_NEITHER},
    {"/dmabuf:", "a dma-buf", OS_FENCE_NEITHER},
    {"anon_inode:[eventfd]", "an eventfd", OS_FENCE_NEITHER},
    {"anon_inode:[eventpoll]", "an epoll instance", OS_FENCE_NEITHER},
    {"anon_inode:[timerfd]", "a timerfd", OS_FENCE_NEITHER},
};

typedef struct Link {
    char text[160];
} Link;

/* Empty where a sandbox hides /proc. */
static Link read_link(int fd)
{
    Link link = {{0}};
    char path[32];
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    if (readlink(path, link.text, sizeof link.text - 1) < 0)
        link.text[0] = '\0';
    return link;
}

static OsDescription described_as(const char *start, const char *rest)
{
    OsDescription description = {.fence_kind = OS_FENCE_NEITHER};
    (void)snprintf(description.text, sizeof description.text, "%s%s", start, rest);
    return description;
}

static OsDescription describe_by_link(const OsObject *object)
{
    const Link link = read_link((int)object->handle);
    for (size_t i = 0; i < COUNT_OF(known_links); i++) {
        if (strncmp(link.text, known_links[i].link, strlen(known_links[i].link)) == 0) {
            OsDescription description = described_as(known_links[i].text, "");
            description.fence_kind = known_links[i].fence_kind;
            return description;
        }
    }
    if (object->kind == OS_OBJECT_DEVICE)
        return described_as(link.text[0] ? "the device " : "a device", link.text);
    if (object->kind == OS_OBJECT_FILE)
        return described_as(link.text[0] ? "the file " : "a regular file", link.text);
    return described_as(link.text, "");
}

OsDescription os_describe(const OsObject *object)
{
    struct stat status;
    if (fstat((int)object->handle, &status) != 0)
        return described_as("", "");
    if (S_ISFIFO(status.st_mode))
        return (OsDescription){.text = "a pipe", .is_stream = true};
    if (S_ISSOCK(status.st_mode))
        return (OsDescription){.text = "a socket", .is_stream = true};
    if (S_ISDIR(status.st_mode))
        return described_as("a directory", "");
    return describe_by_link(object);
}

bool os_object_has_name(int64_t handle)
{
    (void)handle;
    return false;
}
