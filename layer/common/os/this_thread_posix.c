#include "os/this_thread.h"

#include "os/process.h"

#include <pthread.h>
#include <stdio.h>
#include <sys/prctl.h>

static _Thread_local uint32_t thread_id;
static uint32_t fork_count;

static void after_fork(void)
{
    thread_id = 0;
    fork_count++;
}

__attribute__((constructor)) static void watch_for_forks(void)
{
    (void)pthread_atfork(NULL, NULL, after_fork);
}

uint32_t os_this_thread_id(void)
{
    if (thread_id == 0)
        thread_id = (uint32_t)os_thread_id();
    return thread_id;
}

void os_this_thread_name(char *name, size_t capacity)
{
    char whole[17] = {0};
    (void)prctl(PR_GET_NAME, whole);
    (void)snprintf(name, capacity, "%s", whole);
}

uint32_t os_fork_count(void)
{
    return fork_count;
}
