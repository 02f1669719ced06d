/* Puts a layer where it must be in the call chain, wherever the loader put it.
 *
 * - The emulation layer goes below the validation layer, from which it would otherwise hide every
 *   export and import. Some loaders stack layers in the order in which they find the manifests.
 *   Only a program that lists the two the other way round keeps them so.
 * - Under the launcher, both go below the Khronos layer. It would take their calls to the driver
 *   for the program's, conclude that the program has waited, and drop its errors. It would also
 *   miss the calls that they skip.
 *
 * A layer that is too high forwards everything from the loader's place for it, and links its hooks
 * in further down while the instance or device is created. The functions that the program gets are
 * the next layer's, so forwarding costs nothing. Thread-safe. */
#pragma once

#include "chain/chain.h"

/* What the loader is given. Unless the layer has moved, these lead to `chain_entry_points`. */
extern const EntryPoints order_entry_points;
