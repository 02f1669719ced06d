/* How completion, and knowledge of it, spread from one operation to others. */
#pragma once

#include "model.h"

namespace model
{

Operation *enqueue(Lane &, Action source);

/* Sets a flag on the operation and on all before it in its lane. Null is allowed. */
void mark_through(Operation *, bool Operation::*flag);

/* It completes, and so does whatever has to complete first. Null is allowed. */
void finish(Operation *);
void finish(Lane &);

/* The program sees that it is done, and so learns of whatever is ordered before it. */
void learn(Operation *);

inline Operation *last_of(Lane &lane)
{
    return lane.empty() ? nullptr : &lane.back();
}

} // namespace model
