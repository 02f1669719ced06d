#include "os/output.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    FULL_PIPE_TIMEOUT_MS = 1000
};

char *os_absolute_path(const char *path)
{
    if (path[0] == '/')
        return strdup(path);
    char *folder = getcwd(NULL, 0);
    char *absolute = NULL;
    if (!folder || asprintf(&absolute, "%s/%s", folder, path) < 0)
        absolute = strdup(path);
    free(folder);
    return absolute;
}

static bool worth_retrying(int fd)
{
    struct pollfd writable = {.fd = fd, .events = POLLOUT};
    return errno == EINTR || (errno == EAGAIN && poll(&writable, 1, FULL_PIPE_TIMEOUT_MS) > 0);
}

static size_t write_all(int fd, const void *data, size_t size)
{
    size_t done = 0;
    while (done < size) {
        ssize_t written = write(fd, (const char *)data + done, size - done);
        if (written > 0)
            done += (size_t)written;
        else if (written == 0 || !worth_retrying(fd))
            break;
    }
    return done;
}

/* Whether the blocked signal was pending, which it then no longer is. sigpending() would tell that
 * more simply, but Chromium's sandbox ends a process for calling it. */
static bool take_signal(int number)
{
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, number);
    return sigtimedwait(&only, NULL, &(struct timespec){0}) == number;
}

size_t os_write_quietly(int fd, const void *data, size_t size)
{
    sigset_t fatal;
    sigset_t before;
    sigemptyset(&fatal);
    sigaddset(&fatal, SIGPIPE);
    sigaddset(&fatal, SIGXFSZ);
    pthread_sigmask(SIG_BLOCK, &fatal, &before);
    /* One that is pending already is the program's own, and would merge with that of our write. */
    bool had_pipe_signal = sigismember(&before, SIGPIPE) && take_signal(SIGPIPE);
    bool had_size_signal = sigismember(&before, SIGXFSZ) && take_signal(SIGXFSZ);

    size_t done = write_all(fd, data, size);
    int error = errno;
    if (done < size && (error == EPIPE || error == EFBIG))
        take_signal(error == EPIPE ? SIGPIPE : SIGXFSZ);

    if (had_pipe_signal)
        (void)raise(SIGPIPE);
    if (had_size_signal)
        (void)raise(SIGXFSZ);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = error;
    return done;
}

/* A full disk must not leave half a record for the next one to be glued to. */
static void take_back(int fd, size_t size)
{
    struct stat status;
    off_t end = lseek(fd, 0, SEEK_CUR);
    if (fstat(fd, &status) == 0 && status.st_size == end)
        (void)!ftruncate(fd, end - (off_t)size);
}

bool os_fail(OsError *error)
{
    char buffer[sizeof error->text] = "";
#ifdef __GLIBC__ /* whose form returns the text, and may leave the buffer alone */
    return os_fail_with(error, strerror_r(errno, buffer, sizeof buffer));
#else
    (void)strerror_r(errno, buffer, sizeof buffer);
    return os_fail_with(error, buffer);
#endif
}

bool os_append(const char *path, const char *record, size_t size, OsError *error)
{
    /* O_NONBLOCK: a FIFO that nobody reads would block the open. */
    int fd = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NONBLOCK | O_NOCTTY, 0666);
    if (fd < 0)
        return os_fail(error);
    size_t written = os_write_quietly(fd, record, size);
    if (written < size) {
        os_fail(error);
        take_back(fd, written);
    }
    close(fd);
    return written == size;
}

void os_write_stdout(const char *record, size_t size)
{
    os_write_quietly(STDOUT_FILENO, record, size);
}

void os_write_stderr(const char *record, size_t size)
{
    os_write_quietly(STDERR_FILENO, record, size);
}
