/* What any driver needs to satisfy the loader: entry points, instances, physical devices,
 * displays and surfaces. The scripted driver and the benchmark's null driver add the rest. */
#pragma once

#include "scripted_driver.h"

#include <vulkan/vk_icd.h>

#include <algorithm>
#include <vector>

#ifdef _WIN32
#define ICD_EXPORT extern "C" /* and listed in exports.def */
#else
#define ICD_EXPORT extern "C" __attribute__((visibility("default")))
#endif

namespace icd
{

struct Dispatchable {
    VK_LOADER_DATA loader_data{ICD_LOADER_MAGIC};
};

struct PhysicalDevice : Dispatchable {
    uint32_t index = 0;
    uint32_t instance_api_version = VK_API_VERSION_1_0;
};

struct Command {
    const char *name; /* also answers to the name with "KHR" added */
    PFN_vkVoidFunction function;
};
using Commands = std::vector<Command>;

#define ICD_COMMAND(name, function)                                                                \
    icd::Command                                                                                   \
    {                                                                                              \
#name, reinterpret_cast < PFN_vkVoidFunction>(static_cast <PFN_##name>(function))          \
    }

/* Each driver defines these two. */
const Commands &driver_commands();
scripted::Uuids driver_uuids(uint32_t physical_device);

const Commands &display_commands();
scripted::Uuids default_uuids(uint32_t physical_device);
inline VkPhysicalDeviceType device_type = VK_PHYSICAL_DEVICE_TYPE_CPU;
/* A driver may point this at options of its own. They decide what its physical devices offer. */
inline constexpr scripted::Options default_options;
inline const scripted::Options *options = &default_options;
uint32_t device_api_version();

/* The driver's own command of that name, else a common one, else null. */
PFN_vkVoidFunction find_command(const char *name);

/* Non-dispatchable handles are pointers in 64-bit builds and integers in 32-bit ones. */
template <class Handle> Handle to_handle(uintptr_t value)
{
    return (Handle)value; // NOLINT(performance-no-int-to-ptr)
}

template <class Structure> Structure *find_structure(const void *next, VkStructureType type)
{
    auto *item = static_cast<const VkBaseInStructure *>(next);
    while (item && item->sType != type)
        item = item->pNext;
    return reinterpret_cast<Structure *>(const_cast<VkBaseInStructure *>(item));
}

/* Whether the chain has a structure twice. The loader's own structures may repeat. */
inline bool has_duplicates(const void *next)
{
    for (auto *item = static_cast<const VkBaseInStructure *>(next); item; item = item->pNext) {
        if (item->sType != VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO &&
            find_structure<VkBaseInStructure>(item->pNext, item->sType))
            return true;
    }
    return false;
}

/* Vulkan's two-call idiom. */
template <class Item> VkResult enumerate(const std::vector<Item> &all, uint32_t *count, Item *out)
{
    const auto total = static_cast<uint32_t>(all.size());
    *count = out ? std::min(*count, total) : total;
    for (uint32_t i = 0; out && i < *count; i++)
        out[i] = all[i];
    return *count < total ? VK_INCOMPLETE : VK_SUCCESS;
}

/* A command that has nothing to do, for any signature. */
template <class Result, class... Arguments> VKAPI_ATTR Result VKAPI_CALL nothing(Arguments...)
{
    return Result();
}

} // namespace icd
