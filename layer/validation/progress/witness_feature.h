/* Gives a device the timeline semaphores that the witness needs, if the application has not. */
#pragma once

#include "state/instance.h"

typedef enum TimelineSupport {
    TIMELINES_NONE,
    TIMELINES_CORE,
    TIMELINES_EXTENSION,
} TimelineSupport;

/* Not movable. */
typedef struct WitnessDeviceInfo {
    VkDeviceCreateInfo info; /* to create the device with */
    TimelineSupport support;
    union {
        VkPhysicalDeviceTimelineSemaphoreFeatures timeline;
        VkPhysicalDeviceVulkan12Features all;
    } features;
    void *structures;
    const char **extensions;
} WitnessDeviceInfo;

/* `out->info` is the application's, unchanged, where no submit can need the witness, that is turned
 * off, or the feature cannot be had. */
void witness_device_info_init(WitnessDeviceInfo *out, Instance *instance,
                              VkPhysicalDevice physical_device, const VkDeviceCreateInfo *info);
void witness_device_info_free(WitnessDeviceInfo *info);
