#include "allocator.hpp"

#include <cerrno>
#include <cstdarg>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <dirent.h>
#include <mutex>
#include <pthread.h>
#include <set>
#include <sys/mman.h>
#include <unistd.h>

namespace
{

std::mutex mutex;
size_t count, first_failure = SIZE_MAX, last_failure;
std::set<void *> blocks;

bool refuse()
{
    const std::lock_guard<std::mutex> lock(mutex);
    const size_t number = count++;
    if (number < first_failure || number > last_failure)
        return false;
    errno = ENOMEM;
    return true;
}

template <typename T> T *track(T *block)
{
    const std::lock_guard<std::mutex> lock(mutex);
    if (block)
        blocks.insert(block);
    return block;
}

void untrack(void *block)
{
    const std::lock_guard<std::mutex> lock(mutex);
    blocks.erase(block);
}

} // namespace

void allocator::fail(size_t first, size_t last)
{
    const std::lock_guard<std::mutex> lock(mutex);
    count = 0;
    first_failure = first;
    last_failure = last;
}

size_t allocator::requests()
{
    const std::lock_guard<std::mutex> lock(mutex);
    return count;
}

size_t allocator::live_blocks()
{
    const std::lock_guard<std::mutex> lock(mutex);
    return blocks.size();
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*,readability-identifier-naming): for the linker
extern "C" {

void *__wrap_malloc(size_t size)
{
    return refuse() ? nullptr : track(std::malloc(size));
}

void *__wrap_calloc(size_t items, size_t size)
{
    return refuse() ? nullptr : track(std::calloc(items, size));
}

void __wrap_free(void *block)
{
    untrack(block);
    std::free(block);
}

char *__wrap_strdup(const char *text)
{
    return refuse() ? nullptr : track(strdup(text));
}

/* The layers pass no buffer. */
char *__wrap_getcwd(char *buffer, size_t size)
{
    return refuse() ? nullptr : track(getcwd(buffer, size));
}

int __wrap_asprintf(char **text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = refuse() ? -1 : vasprintf(text, format, arguments);
    va_end(arguments);
    if (length >= 0)
        track(*text);
    return length;
}

DIR *__wrap_fdopendir(int fd)
{
    return refuse() ? nullptr : fdopendir(fd);
}

/* Meson asks for 64-bit file offsets, with which this is the name of mmap(). */
void *__wrap_mmap64(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
    return refuse() ? MAP_FAILED : mmap(address, size, protection, flags, fd, offset);
}

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                          void *(*start)(void *), void *argument)
{
    return refuse() ? EAGAIN : pthread_create(thread, attributes, start, argument);
}
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl*,readability-identifier-naming)
