#include "system/program.h"

void program_find_without_log(NamedProcesses *found)
{
    (void)found;
}

bool program_has_log(uint64_t id)
{
    (void)id;
    return false;
}
