/* Gives a device the timeline semaphores that the witness needs, if the application has not. That
 * is done for a device that enables an extension for the fds or Windows handles of fences or
 * semaphores, in copies of its structures. A structure that is newer than the layer cannot be
 * copied. */
#pragma once

#include "chain/scratch.h"
#include "state/instance.h"

typedef enum TimelineSupport {
    TIMELINES_NONE,
    TIMELINES_CORE,
    TIMELINES_EXTENSION,
} TimelineSupport;

/* Not movable. */
typedef struct WitnessDeviceInfo {
    VkDeviceCreateInfo info;
    TimelineSupport support;
    bool adds_extension;
    union {
        VkPhysicalDeviceTimelineSemaphoreFeatures timeline;
        VkPhysicalDeviceVulkan12Features all;
    } features;
    Scratch scratch; /* for the caller to free once the device is made */
} WitnessDeviceInfo;

/* TIMELINES_NONE also where no submit can need the witness, or that is turned off. */
TimelineSupport witness_support(Instance *instance, VkPhysicalDevice physical_device,
                                const VkDeviceCreateInfo *info);

/* `out` is zeroed but for `support`, which becomes TIMELINES_NONE if the feature cannot be added.
 * Returns what to create the device with. It is an AmendDevice. */
const VkDeviceCreateInfo *witness_amend_device(void *out, const VkDeviceCreateInfo *info);
