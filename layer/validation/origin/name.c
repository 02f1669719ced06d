#include "origin/win32_name.c" // NOLINT
