/* The former names of origin/win32_name.h. */
#pragma once

#include "origin/win32_name.h"

#define name_key win32_name_key
