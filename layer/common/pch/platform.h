/* Compiled ahead for MinGW, where reading <windows.h> takes longer than compiling most files. */
#include "chain/vulkan.h"
