/* The happens-before graph of a program's asynchronous work.
 *
 * An edge leads from an operation to an earlier one, and says two separate things: whether the
 * scripted driver finishes the earlier one first, and whether a host that has seen the later one
 * may rely on that. Every question about what the host could know is a search of this graph. */
#pragma once

#include "sequence.h"

#include <deque>
#include <map>
#include <memory>

namespace model
{

/* What seeing an operation tells the host about an earlier one. */
enum class Proof {
    None,
    Arguable, /* the rules leave room, so a layer may take it either way */
    Certain,
};

struct Operation;

struct Edge {
    Operation *earlier;
    Proof proof;
    bool driver_waits;
};

/* A timeline semaphore's payload. */
struct Timeline {
    std::map<uint64_t, Operation *> signals; /* by value; the initial value is the host's */
    /* The highest signal that only luck kept from overtaking the one before it. */
    uint64_t highest_race = 0;
    bool shared = false;

    uint64_t highest() const { return signals.rbegin()->first; }
    uint64_t current() const;
    /* To the first signal that satisfies a wait for `value`. `earlier` is null if there is none. */
    Edge edge_for(uint64_t value) const;
};

/* A batch, a fence signal operation, a present, an acquire or a signal from outside the queues. */
struct Operation {
    Action source = Action::Submit;
    std::vector<Edge> edges;
    /* These become edges when they are followed, since a wait may come before its signal. */
    std::vector<std::pair<std::shared_ptr<Timeline>, uint64_t>> timeline_waits;
    Operation *twin = nullptr; /* is done at the same moment */
    bool done = false;
    bool seen = false; /* the host was told that it is done */

    mutable unsigned last_search = 0;
    mutable bool finishable = false;

    void follows(Operation *earlier, Proof, bool driver_waits = true); /* null is allowed */
};

/* Operations that the driver finishes in order. */
struct WorkList {
    std::vector<Operation *> operations;
    size_t finished = 0; /* at least this many */

    Operation *last() const { return operations.empty() ? nullptr : operations.back(); }
};

/* Wherever a function takes an operation, null stands for nothing to do. */
class Graph
{
public:
    Operation *add(Action source);
    Operation *add_finished(Action source);
    Operation *append(WorkList &, Action source, Proof of_the_one_before = Proof::None);

    /* False if it depends on a timeline value that nothing submitted can bring about. */
    bool can_finish(const Operation *) const;
    /* It completes, and so does whatever has to complete first. It must be able to. */
    static void finish(Operation *);
    void finish_what_can(WorkList &) const;

    /* The host is told that the operation is done, or with less than a certain proof, may be. */
    void see(Operation *, Proof = Proof::Certain);
    /* From now on the host could be told of it where no layer can look. */
    void expose(Operation *, Proof = Proof::Certain);

    /* For an operation that is not seen. */
    bool is_arguably_seen(const Operation &) const;
    bool is_out_of_sight(const Operation &, Proof at_least) const;

private:
    bool visit_unfinished(const Operation &) const;
    bool leads_to(const std::vector<Edge> &roots, const Operation &, Proof at_least) const;

    std::deque<Operation> operations;
    std::vector<Edge> arguably_seen, exposed;
    mutable unsigned searches = 0;
};

} // namespace model
