/* The demo's second process. It gets each frame's sync fd over a socket, imports it into a fence of
 * its own, and waits for that before it would show the frame. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

#define COMPOSITOR_NAME "compositor"

enum {
    ALREADY_SIGNALED = -1 /* which Vulkan may give in place of a sync fd */
};

typedef struct Compositor {
    pid_t process;
    int socket;
} Compositor;

/* Runs `program` again as COMPOSITOR_NAME, with `mode` unless that is NULL, and returns when it is
 * ready. */
Compositor compositor_start(const char *program, const char *mode);
/* Whether it ended well. */
bool compositor_stop(const Compositor *compositor);

/* The compositor gets a copy of the fd, and the caller keeps its own. */
void compositor_send(const Compositor *compositor, int fd);
/* Whether it has shown the frame that was sent. */
bool compositor_wait(const Compositor *compositor);

/* What the second process runs. The socket is its standard input. */
int compositor_main(void);
/* In that process: says that it is ready, and takes the next fd. False once the client has gone. */
bool compositor_receive(int *fd);
