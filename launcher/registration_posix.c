#include "registration.h"

#include <stddef.h>

bool registration_run_command(char **words)
{
    (void)words;
    return false;
}

RegistrationAdvice registration_advice(void)
{
    return (RegistrationAdvice){NULL, false};
}
