/* Plays a script through the loader, the built validation layer and the scripted driver. */
#pragma once

#include "model.h"

#include <string>

namespace model
{

struct Outcome {
    /* The first difference from the script, or empty. It has no handle values or step numbers, so
     * it stays the same while a sequence shrinks. */
    std::string fault;
    std::string message; /* of the report, if that is what was wrong */
    uint64_t calls = 0;  /* Vulkan calls made for steps */
};

/* Each play has instances and devices of its own. */
Outcome play(const World &, const Script &);

} // namespace model
