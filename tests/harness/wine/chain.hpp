/* Wine's vulkan-1.dll loads no layers, so under Wine this stands in for the loader. It has the
 * loader's two halves: trampolines above the layers, and terminators below them. */
#pragma once

#include "harness/system.hpp"

#include <vulkan/vulkan.h>

#include <vulkan/vk_layer.h>

#include <cstring>
#include <deque>
#include <vector>

namespace harness::wine
{

/* As open_loader(). An empty `driver` is Wine's own, which leads to the host's. */
PFN_vkGetInstanceProcAddr open_chain(const std::string &driver);

/* Layers find their data by the first word of a dispatchable handle, which points to one of these.
 */
struct InstanceChain {
    VkInstance handle = VK_NULL_HANDLE;
    PFN_vkGetInstanceProcAddr driver = nullptr;
    std::deque<Library> libraries;
    std::vector<VkLayerProperties> layers;
    /* The layers from the top down, and last the terminators. */
    std::vector<VkNegotiateLayerInterface> links;
};
struct DeviceChain {
    PFN_vkGetDeviceProcAddr top = nullptr;
    PFN_vkGetDeviceProcAddr driver = nullptr;
};

template <typename Chain> Chain *&chain_of(void *dispatchable)
{
    return *static_cast<Chain **>(dispatchable);
}

/* What this thread is creating, for the terminators to put into the new handle. */
inline thread_local InstanceChain *new_instance;
inline thread_local DeviceChain *new_device;

VkNegotiateLayerInterface terminators();

struct Command {
    const char *name;
    PFN_vkVoidFunction function;
};
#define WINE_COMMAND(name, function)                                                               \
    {                                                                                              \
#name, reinterpret_cast < PFN_vkVoidFunction>(static_cast <PFN_##name>(function))          \
    }
#define WINE_LOAD(get_proc_addr, handle, name)                                                     \
    reinterpret_cast<PFN_##name>((get_proc_addr)(handle, #name))

inline PFN_vkVoidFunction find_command(std::initializer_list<Command> commands, const char *name)
{
    for (const Command &command : commands) {
        if (std::strcmp(command.name, name) == 0)
            return command.function;
    }
    return nullptr;
}

} // namespace harness::wine
