#include "system/program.h"

#include "os/task.h"

void program_find_without_log(NamedProcesses *found)
{
    (void)found;
}

bool program_has_log(uint64_t id)
{
    (void)id;
    return false;
}

ProcessList program_processes_by_every_id(void)
{
    return program_processes();
}

void program_thread_name(uint64_t process, uint64_t thread, char *name, size_t capacity)
{
    (void)process;
    os_thread_name(thread, name, capacity);
}
