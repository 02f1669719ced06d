#include "progress/witness_feature.h"

#include <stdlib.h>
#include <string.h>

static const char timeline_extension[] = VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME;

static bool enables(const VkDeviceCreateInfo *info, const char *extension)
{
    return chain_has_extension(info->enabledExtensionCount, info->ppEnabledExtensionNames,
                               extension);
}

static bool has_timeline_extension(const InstanceDispatch *next, VkPhysicalDevice physical_device)
{
    uint32_t count = 0;
    if (next->EnumerateDeviceExtensionProperties(physical_device, NULL, &count, NULL) !=
            VK_SUCCESS ||
        count == 0)
        return false;
    VkExtensionProperties *list = calloc(count, sizeof *list);
    bool found = false;
    if (list &&
        next->EnumerateDeviceExtensionProperties(physical_device, NULL, &count, list) >= 0) {
        for (uint32_t i = 0; i < count; i++)
            found |= strcmp(list[i].extensionName, timeline_extension) == 0;
    }
    free(list);
    return found;
}

/* Both Vulkan 1.2 and the extension require the feature to be supported. */
static TimelineSupport find_support(const Instance *instance, VkPhysicalDevice physical_device,
                                    const VkDeviceCreateInfo *info)
{
    const InstanceDispatch *next = &instance->chain.next;
    VkPhysicalDeviceProperties properties = {0};
    next->GetPhysicalDeviceProperties(physical_device, &properties);
    if (instance->api_version >= VK_API_VERSION_1_2 && properties.apiVersion >= VK_API_VERSION_1_2)
        return TIMELINES_CORE;
    return enables(info, timeline_extension) || has_timeline_extension(next, physical_device)
               ? TIMELINES_EXTENSION
               : TIMELINES_NONE;
}

static bool enable_extension(WitnessDeviceInfo *out)
{
    VkDeviceCreateInfo *info = &out->info;
    if (out->support == TIMELINES_CORE || enables(info, timeline_extension))
        return true;
    const char **names = scratch_copy(&out->scratch, NULL,
                                      ((uint64_t)info->enabledExtensionCount + 1) * sizeof *names);
    if (!names)
        return false;
    memcpy(names, info->ppEnabledExtensionNames, info->enabledExtensionCount * sizeof *names);
    names[info->enabledExtensionCount++] = timeline_extension;
    info->ppEnabledExtensionNames = names;
    out->adds_extension = true;
    return true;
}

/* Puts `out->features` in the place of `given`. */
static bool replace_features(WitnessDeviceInfo *out, const void *given)
{
    scratch_replace(&out->scratch, &out->info.pNext, given, &out->features, NULL);
    return out->scratch.result == VK_SUCCESS;
}

/* The two structures that have the feature must not both be in the chain. */
static bool enable_feature(WitnessDeviceInfo *out)
{
    const void *next = out->info.pNext;
    const VkPhysicalDeviceVulkan12Features *all =
        chain_find_structure(next, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    if (all) {
        out->features.all = *all;
        out->features.all.timelineSemaphore = VK_TRUE;
        return all->timelineSemaphore || replace_features(out, all);
    }
    const VkPhysicalDeviceTimelineSemaphoreFeatures *timeline =
        chain_find_structure(next, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES);
    out->features.timeline = (VkPhysicalDeviceTimelineSemaphoreFeatures){
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
        .pNext = timeline ? timeline->pNext : (void *)next,
        .timelineSemaphore = VK_TRUE};
    return (timeline && timeline->timelineSemaphore) ||
           replace_features(out, timeline ? timeline : next);
}

static bool has_use_for_witness(Instance *instance, VkPhysicalDevice physical_device,
                                const VkDeviceCreateInfo *info)
{
    if (enables(info, "VK_KHR_external_fence_fd") || enables(info, "VK_KHR_external_fence_win32"))
        return true;
    return (enables(info, "VK_KHR_external_semaphore_fd") ||
            enables(info, "VK_KHR_external_semaphore_win32")) &&
           (instance->settings->check_semaphores ||
            instance_capabilities(instance, physical_device).is_software);
}

TimelineSupport witness_support(Instance *instance, VkPhysicalDevice physical_device,
                                const VkDeviceCreateInfo *info)
{
    return instance->settings->shared_fence_witness &&
                   has_use_for_witness(instance, physical_device, info)
               ? find_support(instance, physical_device, info)
               : TIMELINES_NONE;
}

const VkDeviceCreateInfo *witness_amend_device(void *out, const VkDeviceCreateInfo *info)
{
    WitnessDeviceInfo *amended = out;
    amended->info = *info;
    if (amended->support != TIMELINES_NONE && enable_extension(amended) && enable_feature(amended))
        return &amended->info;
    amended->support = TIMELINES_NONE;
    return info;
}
