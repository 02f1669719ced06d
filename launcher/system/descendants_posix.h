/* The process tree, from /proc. */
#pragma once

#include "base/process_list.h"

/* This process's children, their children and so on, but for the subtrees of `excluded`. The caller
 * frees the list. */
ProcessList find_descendants(const ProcessList *excluded);
