#include "base/console.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A result file must not get the number of a closed stream, and with it the summary. The stand-ins
 * take no writes, and the program does not inherit them. */
void console_prepare(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        if (fcntl(fd, F_GETFD) < 0)
            (void)open("/dev/null", O_RDONLY | O_CLOEXEC);
    }
}

static bool takes_colour(int fd)
{
    const char *refusal = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    return !(refusal && refusal[0]) && !(terminal && strcmp(terminal, "dumb") == 0) && isatty(fd);
}

/* The program shares the stream, and may have left it non-blocking. */
static bool write_all(int fd, const char *text)
{
    for (size_t left = strlen(text); left > 0;) {
        ssize_t written = write(fd, text, left);
        if (written > 0) {
            text += written;
            left -= (size_t)written;
        } else if (written < 0 && errno == EAGAIN) {
            (void)poll(&(struct pollfd){.fd = fd, .events = POLLOUT}, 1, -1);
        } else if (written == 0 || errno != EINTR) {
            return false;
        }
    }
    return true;
}

bool console_write(Stream stream, Colour colour, const char *text)
{
    static const char *const codes[] = {[COLOUR_HEADING] = "\033[1m",
                                        [COLOUR_GOOD] = "\033[1;32m",
                                        [COLOUR_WARNING] = "\033[1;33m",
                                        [COLOUR_BAD] = "\033[1;31m"};
    int fd = stream == STREAM_OUTPUT ? STDOUT_FILENO : STDERR_FILENO;
    if (colour == COLOUR_PLAIN || !takes_colour(fd))
        return write_all(fd, text);
    return write_all(fd, codes[colour]) && write_all(fd, text) && write_all(fd, "\033[0m");
}
