/* This installation in the Windows registry, which is the only place where the Vulkan loader of an
 * elevated program looks for layers. Other systems need nothing of the kind. */
#pragma once

#include <stdbool.h>

/* Runs "register" or "unregister", if `words` are such a command on this system. A failure ends the
 * launcher. */
bool registration_run_command(char **words);

typedef struct RegistrationAdvice {
    /* Why a program of this run may get another layer than this installation's, or none; or NULL.
     * The caller frees it. */
    char *text;
    /* Even where the layer loaded, since it may have been another's, or for one width only. */
    bool always_applies;
} RegistrationAdvice;

RegistrationAdvice registration_advice(void);
