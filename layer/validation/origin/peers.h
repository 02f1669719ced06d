/* The records of other processes that run the layer. */
#pragma once

#include "origin/record.h"

/* Whether a live process exported what `external` refers to, and still holds it. Thread-safe. */
bool peers_find(const ExternalHandle *external, Origin *origin);
