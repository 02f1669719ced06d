/* The former names of origin/win32_name.h. */
#pragma once

#include "origin/win32_name.h"

#define NameKey Win32NameKey
#define NameText Win32NameText
#define NAME_MAX_UNITS WIN32_NAME_MAX_UNITS
#define name_key win32_name_key
#define name_keys_match win32_name_keys_match
#define name_text win32_name_text
#define Claim ExternalHandle
