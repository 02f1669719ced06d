/* Runs a program of programs.py in two child processes: subject THREAD0 THREAD1 ...
 *
 * Each argument is a thread's commands, one a line. A thread's number, modulo 2, is its process.
 * Before each command a thread prints "at", its number, the command's index, and its process and
 * thread ids. The parent prints "ended" and the id of each child that has. */
#include "subject_device.h"

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MOST_THREADS = 8,
};

typedef struct Thread {
    pthread_t handle;
    unsigned number;
    char *commands;
    char *words; /* the rest of the present command */
    Device *device;
} Thread;

typedef union Control {
    struct cmsghdr header;
    char bytes[CMSG_SPACE(sizeof(int))];
} Control;

static Device devices[MOST_THREADS];
static int sockets[MOST_THREADS][MOST_THREADS][2]; /* by sender and receiver */
static pthread_barrier_t *meeting;

static const char *word(Thread *thread)
{
    const char *next = strsep(&thread->words, " ");
    require(next != NULL, "a command is too short");
    return next;
}

static unsigned number(Thread *thread, unsigned limit)
{
    const unsigned long value = strtoul(word(thread), NULL, 10);
    require(value < limit, "a number is too large");
    return (unsigned)value;
}

static Uses uses(Thread *thread)
{
    Uses list = {.count = number(thread, MOST_USES)};
    for (unsigned i = 0; i < list.count; i++) {
        list.semaphores[i] = thread->device->semaphores[number(thread, MOST_OBJECTS)];
        list.values[i] = number(thread, UINT32_MAX);
    }
    return list;
}

/* The byte says whether an fd comes with it: a signaled sync fd may be -1. */
static void send_fd(int socket, int fd)
{
    char has_fd = (char)(fd >= 0);
    Control control = {.header = {.cmsg_len = CMSG_LEN(sizeof fd),
                                  .cmsg_level = SOL_SOCKET,
                                  .cmsg_type = SCM_RIGHTS}};
    memcpy(CMSG_DATA(&control.header), &fd, sizeof fd);
    const struct msghdr message = {.msg_iov = &(struct iovec){&has_fd, 1},
                                   .msg_iovlen = 1,
                                   .msg_control = &control,
                                   .msg_controllen = has_fd ? sizeof control : 0};
    require(sendmsg(socket, &message, 0) == 1, "sendmsg");
    if (has_fd)
        close(fd);
}

static int receive_fd(int socket)
{
    char has_fd = 0;
    Control control = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){&has_fd, 1},
                             .msg_iovlen = 1,
                             .msg_control = &control,
                             .msg_controllen = sizeof control};
    require(recvmsg(socket, &message, 0) == 1, "recvmsg");
    int fd = -1;
    if (has_fd)
        memcpy(&fd, CMSG_DATA(&control.header), sizeof fd);
    return fd;
}

static void run_object_command(Thread *thread, const char *command)
{
    const char *kind_name = word(thread);
    const ObjectKind kind = strcmp(kind_name, "timeline") == 0 ? TIMELINE
                            : strcmp(kind_name, "binary") == 0 ? BINARY
                                                               : FENCE;
    const unsigned index = number(thread, MOST_OBJECTS);
    if (strcmp(command, "create") == 0) {
        char name[32];
        snprintf(name, sizeof name, "%s%u", kind_name, index);
        device_create_object(thread->device, kind, index, name);
        return;
    }
    const unsigned peer = number(thread, MOST_THREADS);
    if (strcmp(command, "export") == 0) {
        send_fd(sockets[thread->number][peer][0], device_export(thread->device, kind, index));
        return;
    }
    require(strcmp(command, "import") == 0, command);
    device_import(thread->device, kind, index, receive_fd(sockets[peer][thread->number][1]));
}

static void run_command(Thread *thread)
{
    const char *command = word(thread);
    Device *device = thread->device;
    if (strcmp(command, "open") == 0) {
        device_create(device, word(thread));
    } else if (strcmp(command, "borrow") == 0) {
        thread->device = &devices[number(thread, MOST_THREADS)];
    } else if (strcmp(command, "meet") == 0) {
        pthread_barrier_wait(meeting);
    } else if (strcmp(command, "submit") == 0) {
        const Uses waits = uses(thread);
        const Uses signals = uses(thread);
        device_submit(device, &waits, &signals, device->fences[number(thread, MOST_OBJECTS)]);
    } else if (strcmp(command, "vkSignalSemaphore") == 0) {
        const Uses signal = uses(thread);
        device_signal(device, &signal);
    } else if (strcmp(command, "vkWaitSemaphores") == 0) {
        const Uses waits = uses(thread);
        device_wait_for_values(device, &waits);
    } else if (strcmp(command, "vkWaitForFences") == 0) {
        device_wait_for_fence(device, device->fences[number(thread, MOST_OBJECTS)]);
    } else if (strcmp(command, "vkQueueWaitIdle") == 0) {
        device_wait_for_queue(device);
    } else if (strcmp(command, "sleep") == 0) {
        for (;;)
            pause();
    } else if (strcmp(command, "quit") == 0) {
        _exit(EXIT_SUCCESS);
    } else {
        run_object_command(thread, command);
    }
}

static void *run_thread(void *argument)
{
    Thread *thread = argument;
    for (unsigned index = 0; thread->commands; index++) {
        thread->words = strsep(&thread->commands, "\n");
        dprintf(STDOUT_FILENO, "at %u %u %d %d\n", thread->number, index, getpid(), gettid());
        run_command(thread);
    }
    return NULL;
}

static int run_process(unsigned process, unsigned thread_count, char **commands)
{
    Thread threads[MOST_THREADS];
    for (unsigned i = process; i < thread_count; i += 2) {
        threads[i] = (Thread){.number = i, .commands = commands[i], .device = &devices[i]};
        require(pthread_create(&threads[i].handle, NULL, run_thread, &threads[i]) == 0, "a thread");
    }
    for (unsigned i = process; i < thread_count; i += 2)
        pthread_join(threads[i].handle, NULL);
    for (unsigned i = process; i < thread_count; i += 2) {
        if (devices[i].handle)
            device_destroy(&devices[i]);
    }
    return EXIT_SUCCESS;
}

static void connect_threads(unsigned thread_count)
{
    for (unsigned sender = 0; sender < thread_count; sender++) {
        for (unsigned receiver = 0; receiver < thread_count; receiver++)
            require(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets[sender][receiver]) == 0,
                    "a socket");
    }
    meeting =
        mmap(NULL, sizeof *meeting, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    require(meeting != MAP_FAILED, "mmap");
    pthread_barrierattr_t shared;
    pthread_barrierattr_init(&shared);
    pthread_barrierattr_setpshared(&shared, PTHREAD_PROCESS_SHARED);
    pthread_barrier_init(meeting, &shared, thread_count);
}

int main(int argc, char **argv)
{
    const unsigned thread_count = (unsigned)argc - 1;
    require(thread_count >= 2 && thread_count <= MOST_THREADS, "the number of threads");
    connect_threads(thread_count);
    for (unsigned process = 0; process < 2; process++) {
        const pid_t child = fork();
        require(child >= 0, "fork");
        if (child == 0)
            return run_process(process, thread_count, argv + 1);
    }
    int status = 0;
    for (pid_t child; (child = wait(&status)) > 0;) {
        require(status == 0 || (WIFSIGNALED(status) && WTERMSIG(status) == SIGTERM), "a child");
        dprintf(STDOUT_FILENO, "ended %d\n", child);
    }
    return EXIT_SUCCESS;
}
