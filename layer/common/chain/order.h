/* Puts a layer where it must be in the call chain, wherever the loader put it.
 *
 * - The emulation layer goes below the validation layer, from which it would otherwise hide every
 *   export and import. Some loaders stack layers in the order in which they find the manifests.
 *   Only a program that lists the two the other way round keeps them so.
 * - Under the launcher, it goes below the Khronos layer too, which would take its calls to the
 *   driver for the program's, conclude that the program has waited, and drop its errors. The
 *   validation layer stays, and has a second place there: see validation/khronos/below.h.
 * - A library that is enabled under two names keeps only the upper place. Loader 1.3.239 would put
 *   a Khronos layer from the environment first, so on Linux the launcher also enables the
 *   validation layer as VK_LAYER_FENCEWATCH_first, which that loader finds earlier.
 *
 * The layers are known by their libraries' file names. VK_LOADER_DEBUG does not show the moves.
 *
 * A layer that is too high forwards everything from the loader's place for it, and links its hooks
 * in further down while the instance or device is created. The functions that the program gets are
 * the next layer's, so forwarding costs nothing. Thread-safe. */
#pragma once

#include "chain/chain.h"

/* What the loader is given. Unless the layer has moved, these lead to `chain_entry_points`. */
extern const EntryPoints order_entry_points;

/* The link that leads to the Khronos layer, among those that `info` has yet to follow; or NULL. */
VkLayerDeviceLink *order_khronos_link(const VkDeviceCreateInfo *info);
