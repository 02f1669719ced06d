khronos_sources = files('below.c')
