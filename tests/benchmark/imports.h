/* Watches which functions of other libraries the loaded validation layer calls, by changing the
 * entries of its procedure linkage table. The layer itself is the ordinary build. */
#pragma once

#include <functional>
#include <set>
#include <string>

/* `inside_layer` is the address of any of the layer's functions. */

/* The imports that `work` makes it call. Runs `work` in a child process for each import. */
std::set<std::string> imports_called(const void *inside_layer, const std::function<void()> &work);

/* The mutexes that `work` makes it lock. */
std::set<const void *> mutexes_locked(const void *inside_layer, const std::function<void()> &work);
