/* The layer's second place in a device's call chain, just below the Khronos layer.
 *
 * Under the launcher the checks run above that layer, where they see every call, with the program's
 * handles. Yet it must give the errors that it would give alone. So it is shown the calls that the
 * checks skip, which end here, and none of the calls, features and semaphores that the layer adds,
 * which start here:
 *
 *   program -> the checks -> Khronos layer -> this place -> emulation -> driver
 *
 * A thread says what it wants done here just before it calls down, and takes that back just after.
 * Only such a device's threads use thread-local storage. */
#pragma once

#include "chain/chain.h"

/* Returns what to create the device with instead. */
typedef const VkDeviceCreateInfo *(*AmendDevice)(void *context, const VkDeviceCreateInfo *info);

typedef struct BelowCreation {
    AmendDevice amend;
    void *context;
    /* Once the device exists, the way past the Khronos layer. It ends with the device. */
    ChainDevice *below;
    /* Private. */
    VkInstance instance;
    VkLayerDeviceLink link, *khronos;
} BelowCreation;

/* Links the place in for the vkCreateDevice that follows. False if `info` leads to no Khronos
 * layer, and then there is nothing to end. */
bool below_begin_creation(BelowCreation *creation, const VkDeviceCreateInfo *info);
void below_end_creation(BelowCreation *creation);

/* Between these two, the calls that checks can skip fail here. */
void below_begin_skip(void);
void below_end_skip(void);

/* The handle that the driver has for a fence of the program's, or VK_NULL_HANDLE if the Khronos
 * layer keeps the question back. `above` is the layer's first place. */
VkFence below_fence(const ChainDevice *above, VkFence fence);

/* A submit, as the Khronos layer has passed it on. */
typedef struct BelowSubmit {
    enum {
        BELOW_SUBMIT,
        BELOW_SUBMIT2,
        BELOW_SUBMIT2_KHR
    } kind;
    VkQueue queue;
    uint32_t count;
    const void *batches;
    VkFence fence;
} BelowSubmit;

typedef VkResult (*ContinueSubmit)(void *context, const BelowSubmit *submit);

/* Has `function` make the thread's next submit with a fence, or without one. NULL takes that back.
 */
void below_continue_submit(ContinueSubmit function, void *context, bool has_fence);
