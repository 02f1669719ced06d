#include "system/files.h"

#include "base/allocate.h"
#include "os/handle.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

char *file_of_launcher(void)
{
    /* The name that it was started by also serves where /proc is not mounted. */
    const char *started_as = (const char *)getauxval(AT_EXECFN);
    char *path = file_resolve("/proc/self/exe");
    return path || !started_as ? path : file_resolve(started_as);
}

char *file_resolve(const char *path)
{
    return realpath(path, NULL);
}

const char *file_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static char *resolve_what_exists(const char *path)
{
    char *whole = file_resolve(path);
    if (whole)
        return whole;
    const char *name = file_name(path);
    char *given = string_format("%.*s.", (int)(name - path), path);
    char *folder = file_resolve(given);
    whole = string_format("%s/%s", folder ? folder : given, name);
    free(folder);
    free(given);
    return whole;
}

bool file_is_same(const char *one, const char *other)
{
    char *first = resolve_what_exists(one);
    char *second = resolve_what_exists(other);
    bool same = strcmp(first, second) == 0;
    free(first);
    free(second);
    return same;
}

FILE *file_open(const char *path)
{
    return fopen(path, "re");
}

FILE *file_create(const char *path)
{
    return fopen(path, "we");
}

static bool is_same_file(const struct stat *one, const struct stat *other)
{
    return one->st_dev == other->st_dev && one->st_ino == other->st_ino;
}

static bool has_access_list(int fd)
{
    return fgetxattr(fd, "system.posix_acl_access", NULL, 0) >= 0;
}

/* The group's and the others' permissions mean the same only with the same group, and no list. */
static bool copy_permissions(int from, const struct stat *old, int to)
{
    (void)!fchown(to, old->st_uid, (gid_t)-1);
    const bool means_the_same =
        fchown(to, (uid_t)-1, old->st_gid) == 0 && !has_access_list(from) && !has_access_list(to);
    return fchmod(to, old->st_mode & (means_the_same ? 0777U : 0700U)) == 0;
}

/* Removes the file that `fd` has open, and no other: `path` may lead elsewhere by now. Where that
 * is not allowed, emptying the file is the next best thing. */
static bool replace(const char *path, int fd, const struct stat *old)
{
    char *target = file_resolve(path);
    const char *name = target ? file_name(target) : "";
    char *parent = target ? string_format("%.*s", (int)(name - target), target) : NULL;
    const int folder = parent ? open(parent, O_PATH | O_DIRECTORY | O_CLOEXEC) : -1;
    struct stat named;
    const bool removed = folder >= 0 && fstatat(folder, name, &named, AT_SYMLINK_NOFOLLOW) == 0 &&
                         is_same_file(&named, old) && unlinkat(folder, name, 0) == 0;
    const int fresh =
        removed ? openat(folder, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0) : -1;
    const bool is_empty =
        removed ? fresh >= 0 && copy_permissions(fd, old, fresh) : ftruncate(fd, 0) == 0;
    if (fresh >= 0)
        close(fresh);
    if (folder >= 0)
        close(folder);
    free(parent);
    free(target);
    return is_empty;
}

bool file_renew(const char *path)
{
    struct stat old;
    if (stat(path, &old) == 0 && !S_ISREG(old.st_mode)) {
        errno = S_ISDIR(old.st_mode) ? EISDIR : EINVAL;
        return false;
    }
    /* The system decides here whether a link may be followed, and the file written. */
    const int fd = open(path, O_WRONLY | O_CREAT | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, 0666);
    if (fd < 0)
        return false;
    errno = EINVAL;
    const bool is_empty = fstat(fd, &old) == 0 && S_ISREG(old.st_mode) &&
                          (old.st_size == 0 || replace(path, fd, &old));
    close(fd);
    return is_empty;
}

bool file_link(const char *path, const char *target)
{
    return symlink(target, path) == 0;
}

void file_remove(const char *path)
{
    (void)remove(path);
}

char *file_secret_name(const char *prefix)
{
    uint64_t secret[2];
    if (getrandom(secret, sizeof secret, 0) != sizeof secret)
        return NULL;
    return string_format("%s%016" PRIx64 "%016" PRIx64, prefix, secret[0], secret[1]);
}

FILE *shared_file_create(const char *path)
{
    FILE *file = fopen(path, "a+xe");
    if (file)
        (void)fchmod(fileno(file), 0666);
    return file;
}

bool shared_file_close(FILE *file, const char *path)
{
    struct stat ours;
    struct stat named;
    bool same =
        fstat(fileno(file), &ours) == 0 && stat(path, &named) == 0 && is_same_file(&ours, &named);
    (void)fclose(file);
    return same;
}

int shared_file_pass(FILE *file)
{
    const int fd = os_duplicate_high(fileno(file));
    return fd >= 0 && fcntl(fd, F_SETFD, 0) == 0 ? fd : -1;
}

char *folder_create_private(const char *parent)
{
    char *absolute = file_resolve(parent ? parent : "/tmp");
    if (!absolute)
        return NULL;
    char *path = string_format("%s/fencewatch-XXXXXX", absolute);
    free(absolute);
    if (mkdtemp(path)) {
        (void)chmod(path, 0711);
        return path;
    }
    free(path);
    return NULL;
}

static void *guarded_view;
static size_t guarded_size;

static void on_bus_error(int number, siginfo_t *info, void *context)
{
    (void)context;
    if (info->si_code > 0 && (uintptr_t)info->si_addr - (uintptr_t)guarded_view < guarded_size &&
        mmap(guarded_view, guarded_size, PROT_READ | PROT_WRITE,
             MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED)
        return;
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

void shared_view_guard(void *view, size_t size)
{
    guarded_view = view;
    guarded_size = size;
    const struct sigaction action = {.sa_sigaction = on_bus_error, .sa_flags = SA_SIGINFO};
    (void)sigaction(SIGBUS, &action, NULL);
}
