/* A file's owner holds a POSIX lock on it. The kernel drops the lock when the owner dies, execs or
 * closes the fd, does not hand it to forked children, and tells a reader the holder's pid as the
 * reader's own namespace numbers it. So a reused pid is never mistaken for the owner. */
#include "os/record_file.h"

#include "os/output.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum {
    NAME_SIZE = 64
};

static struct {
    pid_t pid; /* 0: no file */
    int fd;
    uint64_t inode;
    /* Holds on to the inode, so that no file of the program's gets its number after the program has
     * closed `fd`. */
    void *mapping;
    char path[PATH_MAX + NAME_SIZE];
} own;

static bool is_private(int fd, mode_t type)
{
    struct stat status;
    return fstat(fd, &status) == 0 && (status.st_mode & S_IFMT) == type &&
           status.st_uid == geteuid() && (status.st_mode & (S_IRWXG | S_IRWXO)) == 0;
}

static const char *folder_from(const char *variable)
{
    const char *value = secure_getenv(variable);
    return value && value[0] == '/' ? value : NULL;
}

static DIR *open_folder(char path[PATH_MAX], bool create)
{
    const char *runtime = folder_from("XDG_RUNTIME_DIR");
    const char *temporary = folder_from("TMPDIR");
    int length = runtime ? snprintf(path, PATH_MAX, "%s/fencewatch", runtime)
                         : snprintf(path, PATH_MAX, "%s/fencewatch-%u",
                                    temporary ? temporary : "/tmp", geteuid());
    if (length >= PATH_MAX)
        return NULL;
    if (create)
        (void)mkdir(path, S_IRWXU);
    int fd = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (fd < 0)
        return NULL;
    DIR *folder = is_private(fd, S_IFDIR) ? fdopendir(fd) : NULL;
    if (!folder)
        close(fd);
    return folder;
}

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool visit_file(DIR *folder, const char *name, OsPeerVisitor visit, void *context)
{
    int fd = openat(dirfd(folder), name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (fd < 0)
        return false;
    bool found = false;
    struct flock lock = {.l_type = F_RDLCK, .l_whence = SEEK_SET};
    if (is_private(fd, S_IFREG) && fcntl(fd, F_GETLK, &lock) == 0) {
        if (lock.l_type == F_UNLCK)
            (void)unlinkat(dirfd(folder), name, 0);
        else if (visit && lock.l_pid > 0)
            found = visit(&(OsPeer){.file = fd, .process = lock.l_pid}, context);
    }
    close(fd);
    return found;
}

/* Leaves alone the names that start with `spared`, unless that is NULL. */
static bool search_folder(DIR *folder, const char *spared, OsPeerVisitor visit, void *context)
{
    for (int i = 0; i < OS_MAX_RECORD_FILES; i++) {
        const struct dirent *entry = readdir(folder);
        if (!entry)
            break;
        if (starts_with(entry->d_name, OS_RECORD_FILE_PREFIX) &&
            !(spared && starts_with(entry->d_name, spared)) &&
            visit_file(folder, entry->d_name, visit, context))
            return true;
    }
    return false;
}

bool os_peers_search(OsPeerVisitor visit, void *context)
{
    char path[PATH_MAX];
    DIR *folder = open_folder(path, false);
    if (!folder)
        return false;
    /* Opening and closing our own file would drop our lock. */
    char own_prefix[NAME_SIZE];
    (void)snprintf(own_prefix, sizeof own_prefix, OS_RECORD_FILE_PREFIX "%d-", getpid());
    bool found = search_folder(folder, own_prefix, visit, context);
    closedir(folder);
    return found;
}

static bool is_linked(int fd)
{
    struct stat status;
    return fstat(fd, &status) == 0 && status.st_nlink > 0;
}

static bool create_locked(DIR *folder, const char *folder_path)
{
    struct timespec now;
    char name[NAME_SIZE];
    clock_gettime(CLOCK_MONOTONIC, &now);
    (void)snprintf(name, sizeof name, OS_RECORD_FILE_PREFIX "%d-%llx%08lx", getpid(),
                   (unsigned long long)now.tv_sec, (unsigned long)now.tv_nsec);
    int created =
        openat(dirfd(folder), name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (created < 0)
        return false;
    int fd = os_duplicate_high(created);
    close(created);

    /* Until it is locked, another process may take the file for a dead one's and remove it. */
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    bool locked = fcntl(fd, F_SETLK, &lock) == 0 && is_linked(fd);
    own.mapping = locked ? mmap(NULL, 1, PROT_NONE, MAP_PRIVATE, fd, 0) : MAP_FAILED;
    if (own.mapping == MAP_FAILED) {
        (void)unlinkat(dirfd(folder), name, 0);
        if (fd >= 0)
            close(fd);
        return false;
    }
    own.pid = getpid();
    own.fd = fd;
    own.inode = os_inspect(fd).inode;
    (void)snprintf(own.path, sizeof own.path, "%s/%s", folder_path, name);
    return true;
}

static void create_file(void)
{
    char path[PATH_MAX];
    DIR *folder = open_folder(path, true);
    if (!folder)
        return;
    /* Files with our own pid go too: in a container, every run may have the same one. */
    search_folder(folder, NULL, NULL, NULL);
    if (!create_locked(folder, path))
        create_locked(folder, path);
    closedir(folder);
}

static bool fd_is_still_ours(void)
{
    return os_inspect(own.fd).inode == own.inode;
}

void os_record_file_remove(void)
{
    if (!own.pid)
        return;
    if (own.pid == getpid())
        (void)unlink(own.path);
    if (fd_is_still_ours())
        close(own.fd);
    (void)munmap(own.mapping, 1);
    own.pid = 0;
}

/* False after a fork, once the program has closed the fd, and once someone has removed the file. */
static bool has_file(void)
{
    if (own.pid == getpid() && fd_is_still_ours() && is_linked(own.fd))
        return true;
    os_record_file_remove();
    return false;
}

void os_record_file_overwrite(size_t offset, const void *data, size_t size)
{
    if (has_file() &&
        (lseek(own.fd, (off_t)offset, SEEK_SET) < 0 || os_write_quietly(own.fd, data, size) < size))
        os_record_file_remove();
}

void os_record_file_write(size_t offset, const void *data, size_t size)
{
    if (!has_file())
        create_file();
    os_record_file_overwrite(offset, data, size);
}

size_t os_peer_read(const OsPeer *peer, size_t offset, void *data, size_t size)
{
    ssize_t count = pread((int)peer->file, data, size, (off_t)offset);
    return count > 0 ? (size_t)count : 0;
}

bool os_peer_holds(const OsPeer *peer, const OsKept *kept, const OsObject *object)
{
    int fd = (int)object->handle;
    int pid = (int)peer->process;
    return os_same_file_as_in(fd, pid, kept->handles[0]) &&
           os_same_file_as_in(fd, pid, kept->handles[1]);
}
