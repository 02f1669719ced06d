#include "system/program.h"

void program_find_without_log(NamedProcesses *found)
{
    (void)found;
}
