#include "progress.h"

namespace model
{

template <class Visit> static void visit_through(Operation *last, Visit visit)
{
    if (!last)
        return;
    for (Operation &operation : *last->lane) {
        visit(operation);
        if (&operation == last)
            return;
    }
}

/* Signal operation order covers these two commands only. */
static bool is_ordered(const Operation &operation)
{
    return operation.source == Action::Submit || operation.source == Action::Submit2;
}

Operation *enqueue(Lane &lane, Action source)
{
    lane.push_back({source, &lane});
    return &lane.back();
}

void mark_through(Operation *last, bool Operation::*flag)
{
    visit_through(last, [&](Operation &operation) { operation.*flag = true; });
}

void finish(Operation *last)
{
    visit_through(last, [](Operation &operation) {
        if (!operation.done)
            finish(operation.waits_for);
        operation.done = true;
    });
}

void finish(Lane &lane)
{
    finish(last_of(lane));
}

void learn(Operation *last)
{
    visit_through(last, [&](Operation &operation) {
        if (operation.known ||
            (&operation != last && !(is_ordered(operation) && is_ordered(*last))))
            return;
        operation.known = true;
        learn(operation.waits_for);
    });
}

} // namespace model
