#include "os/fork_count.h"

#include <pthread.h>

static uint32_t fork_count;

static void after_fork(void)
{
    fork_count++;
}

__attribute__((constructor)) static void watch_for_forks(void)
{
    (void)pthread_atfork(NULL, NULL, after_fork);
}

uint32_t os_fork_count(void)
{
    return fork_count;
}
