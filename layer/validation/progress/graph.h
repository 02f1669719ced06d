/* Makes the graph of hang/graph.h from a device's dependencies. Thread-safe. */
#pragma once

#include "progress/holdings.h"

/* Whether that work, or any of the device's, is behind a wait that no submitted work is sure to
 * meet. It takes constant time, averaged over the submits. */
bool graph_may_hold_up(Device *device, Awaited what);

/* All that the host has not seen to finish. False when out of memory. */
bool graph_create(Device *device, Graph *graph);
void graph_free(Graph *graph);

/* Shows the launcher, if there is one, both ends of what is held up. */
void graph_publish(Device *device);

/* Under the launcher: holdings_add() and graph_publish(). */
void graph_share(Device *device, Holding holding);

/* What a thread waits for, in the graph's terms. The timeline is in every graph from then on. */
Awaited graph_await_work(Operation operation);
Awaited graph_await_value(Device *device, Timeline *timeline, uint64_t value);
/* For a fence that has no work of its own pending. */
Awaited graph_await_payload(Device *device, Fence *fence);
