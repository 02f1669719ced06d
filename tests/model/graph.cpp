#include "graph.h"

#include <algorithm>

namespace model
{
namespace
{

std::vector<Edge> edges_of(const Operation &operation)
{
    std::vector<Edge> edges = operation.edges;
    for (const auto &[timeline, value] : operation.timeline_waits)
        edges.push_back(timeline->edge_for(value));
    return edges;
}

void forget_seen(std::vector<Edge> &roots)
{
    const auto is_seen = [](const Edge &root) { return root.earlier->seen; };
    roots.erase(std::remove_if(roots.begin(), roots.end(), is_seen), roots.end());
}

} // namespace

uint64_t Timeline::current() const
{
    const auto is_done = [](const auto &signal) { return signal.second->done; };
    return std::find_if(signals.rbegin(), signals.rend(), is_done)->first;
}

Edge Timeline::edge_for(uint64_t value) const
{
    const auto first = signals.lower_bound(value);
    if (first == signals.end())
        return {nullptr, Proof::None, true};
    const bool another_could_be_first = shared || first->first < highest_race;
    return {first->second, another_could_be_first ? Proof::Arguable : Proof::Certain, true};
}

void Operation::follows(Operation *earlier, Proof proof, bool driver_waits)
{
    if (earlier)
        edges.push_back({earlier, proof, driver_waits});
}

Operation *Graph::add(Action source)
{
    operations.emplace_back().source = source;
    return &operations.back();
}

Operation *Graph::add_finished(Action source)
{
    Operation *operation = add(source);
    operation->done = operation->seen = true;
    return operation;
}

Operation *Graph::append(WorkList &list, Action source, Proof of_the_one_before)
{
    Operation *operation = add(source);
    operation->follows(list.last(), of_the_one_before);
    list.operations.push_back(operation);
    return operation;
}

/* An operation that is met again before its answer is known waits for itself. */
bool Graph::visit_unfinished(const Operation &operation) const
{
    if (operation.done || operation.last_search == searches)
        return operation.done || operation.finishable;
    operation.last_search = searches;
    operation.finishable = false;
    for (const Edge &edge : edges_of(operation)) {
        if (edge.driver_waits && !(edge.earlier && visit_unfinished(*edge.earlier)))
            return false;
    }
    return operation.finishable = true;
}

bool Graph::can_finish(const Operation *operation) const
{
    searches++;
    return !operation || visit_unfinished(*operation);
}

void Graph::finish(Operation *operation)
{
    if (!operation || operation->done)
        return;
    operation->done = true;
    for (const Edge &edge : edges_of(*operation)) {
        if (edge.driver_waits)
            finish(edge.earlier);
    }
    finish(operation->twin);
}

void Graph::finish_what_can(WorkList &list) const
{
    while (list.finished < list.operations.size() && can_finish(list.operations[list.finished]))
        finish(list.operations[list.finished++]);
}

void Graph::see(Operation *operation, Proof proof)
{
    for (std::vector<Edge> left = {{operation, proof, false}}; !left.empty();) {
        const Edge edge = left.back();
        left.pop_back();
        if (!edge.earlier || edge.earlier->seen || edge.proof == Proof::None)
            continue;
        if (edge.proof == Proof::Arguable) {
            arguably_seen.push_back(edge);
            continue;
        }
        edge.earlier->seen = true;
        for (const Edge &next : edges_of(*edge.earlier))
            left.push_back(next);
    }
    forget_seen(arguably_seen);
    forget_seen(exposed);
}

void Graph::expose(Operation *operation, Proof proof)
{
    if (operation)
        exposed.push_back({operation, proof, false});
}

/* A search can stop at what is seen, since see() has dealt with all that lies behind it. */
bool Graph::leads_to(const std::vector<Edge> &roots, const Operation &target, Proof at_least) const
{
    searches++;
    for (std::vector<Edge> left = roots; !left.empty();) {
        const Edge edge = left.back();
        left.pop_back();
        const Operation *operation = edge.earlier;
        if (!operation || edge.proof < at_least || operation->seen ||
            operation->last_search == searches)
            continue;
        if (operation == &target)
            return true;
        operation->last_search = searches;
        for (const Edge &next : edges_of(*operation))
            left.push_back(next);
    }
    return false;
}

bool Graph::is_arguably_seen(const Operation &operation) const
{
    return leads_to(arguably_seen, operation, Proof::Arguable);
}

bool Graph::is_out_of_sight(const Operation &operation, Proof at_least) const
{
    if (at_least != Proof::Certain)
        return leads_to(exposed, operation, at_least);
    /* Work that is stuck tells nobody anything. */
    std::vector<Edge> roots;
    searches++;
    std::copy_if(exposed.begin(), exposed.end(), std::back_inserter(roots),
                 [&](const Edge &root) { return visit_unfinished(*root.earlier); });
    return leads_to(roots, operation, at_least);
}

} // namespace model
