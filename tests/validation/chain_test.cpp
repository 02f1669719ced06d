/* The layer's contract with the loader and with the layers around it. */
#include "support.hpp"

#include <vulkan/vk_layer.h>

using namespace harness;

/* The library that the loader gets, which need not be this build's. */
static std::string layer_path()
{
    return manifest_folder() + "/../layer/validation/" +
           fd_or_win32("libVkLayer_fencewatch_validation.so", "VkLayer_fencewatch_validation.dll");
}

static VkResult negotiate(const Library &layer, VkNegotiateLayerInterface &terms, uint32_t version)
{
    terms = {};
    terms.sType = LAYER_NEGOTIATE_INTERFACE_STRUCT;
    terms.loaderLayerInterfaceVersion = version;
    return LIBRARY_FUNCTION(layer, vkNegotiateLoaderLayerInterfaceVersion)(&terms);
}

TEST(Chain, NegotiatesVersionTwo)
{
    const Library layer(layer_path());
    VkNegotiateLayerInterface terms;
    EXPECT_EQ(negotiate(layer, terms, 1), VK_ERROR_INITIALIZATION_FAILED);
    EXPECT_EQ(negotiate(layer, terms, 99), VK_SUCCESS);
    EXPECT_EQ(terms.loaderLayerInterfaceVersion, 2U);
    EXPECT_NE(terms.pfnGetInstanceProcAddr(VK_NULL_HANDLE, "vkCreateInstance"), nullptr);
    EXPECT_EQ(terms.pfnGetInstanceProcAddr(VK_NULL_HANDLE, "vkCreateFence"), nullptr);
    EXPECT_EQ(terms.pfnGetInstanceProcAddr(VK_NULL_HANDLE, nullptr), nullptr);
    EXPECT_EQ(terms.pfnGetDeviceProcAddr(VK_NULL_HANDLE, "vkCreateFence"), nullptr);
    EXPECT_EQ(terms.pfnGetPhysicalDeviceProcAddr(VK_NULL_HANDLE, "vkAnything"), nullptr);
}

TEST(Chain, FailsToCreateAnInstanceWithoutTheLoadersLinks)
{
    const Library layer(layer_path());
    const auto create = reinterpret_cast<PFN_vkCreateInstance>(
        LIBRARY_FUNCTION(layer, vkGetInstanceProcAddr)(VK_NULL_HANDLE, "vkCreateInstance"));
    const auto info = structure<VkInstanceCreateInfo>(VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO);
    VkInstance instance = VK_NULL_HANDLE;
    EXPECT_EQ(create(&info, nullptr, &instance), VK_ERROR_INITIALIZATION_FAILED);
}

TEST(Chain, AnswersForPhysicalDeviceFunctionsOnly)
{
    const Library layer(layer_path());
    const Instance instance(scripted_options());
    const auto find = reinterpret_cast<PFN_GetPhysicalDeviceProcAddr>(LIBRARY_FUNCTION(
        layer, vkGetInstanceProcAddr)(instance.handle, "vk_layerGetPhysicalDeviceProcAddr"));
    EXPECT_NE(find(instance.handle, "vkGetPhysicalDeviceExternalFenceProperties"), nullptr);
    EXPECT_EQ(find(instance.handle, "vkCreateFence"), nullptr);
    EXPECT_EQ(find(instance.handle, "vkNoSuchCommand"), nullptr);
}

TEST(Chain, UnrelatedCallsGoStraightToTheNextLayer)
{
    Gpu with(scripted_options());
    Gpu without(scripted_options().with_layers({}));
    EXPECT_EQ(with.vk.GetDeviceProcAddr(with.device, "vkGetSwapchainImagesKHR"),
              without.vk.GetDeviceProcAddr(without.device, "vkGetSwapchainImagesKHR"));
    EXPECT_NE(with.vk.GetDeviceProcAddr(with.device, "vkGetSwapchainImagesKHR"), nullptr);
    EXPECT_NE(with.vk.CreateFence, without.vk.CreateFence);
}

TEST(Chain, WhatTheNextLayerLacksStaysNull)
{
    Gpu gpu(Options().with_layers({validation}).without_usual_extensions());
    for (const char *name : {"vkGetFenceFdKHR", "vkImportFenceWin32HandleKHR", "vkQueuePresentKHR",
                             "vkRegisterDeviceEventEXT", "vkNoSuchCommand"})
        EXPECT_EQ(gpu.vk.GetDeviceProcAddr(gpu.device, name), nullptr) << name;
}

TEST(Chain, ADriversFailureToCreateADeviceIsPassedOn)
{
    const Options options = scripted_options();
    const auto instance = std::make_shared<Instance>(options);
    scripted::driver().fail("vkCreateDevice", VK_ERROR_TOO_MANY_OBJECTS);
    EXPECT_THROW(Gpu(instance, options), std::runtime_error);
    Gpu gpu(instance, options);
    EXPECT_VUID(submit_signaled, submit_a_signaled_fence(gpu));
}

TEST(Chain, DebugUtilsFunctionsAreMissingOrHarmlessWithoutTheirExtension)
{
    Gpu gpu(Options().with_layers({validation}).without_messenger().without_usual_extensions());
    const VkDebugUtilsLabelEXT label = {VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "a", {}};
    if (gpu.vk.SetDebugUtilsObjectNameEXT && gpu.vk.QueueBeginDebugUtilsLabelEXT) {
        gpu.name(gpu.fence(), "a");
        gpu.vk.QueueBeginDebugUtilsLabelEXT(gpu.queues[0], &label);
        gpu.vk.QueueEndDebugUtilsLabelEXT(gpu.queues[0]);
    }
    EXPECT_EQ(gpu.submit(VK_NULL_HANDLE), VK_SUCCESS);
}

/* The loader keeps this call for itself, so only a layer above could make it. */
TEST(Chain, ADeviceIsNotDestroyedTwice)
{
    const Library layer(layer_path());
    Gpu gpu(scripted_options());
    const auto destroy = reinterpret_cast<PFN_vkDestroyDevice>(
        LIBRARY_FUNCTION(layer, vkGetDeviceProcAddr)(gpu.device, "vkDestroyDevice"));
    VkDevice device = gpu.device;
    gpu.destroy_device();
    EXPECT_VUID("VUID-vkDestroyDevice-device-parameter", destroy(device, nullptr));
    EXPECT_NO_VUID(destroy(VK_NULL_HANDLE, nullptr));
}

TEST(Chain, GetDeviceProcAddrFetchedThroughItselfGivesTheSameFunctions)
{
    Gpu gpu(scripted_options());
    const auto get = DEVICE_FUNCTION(gpu, vkGetDeviceProcAddr);
    for (const char *name : {"vkGetDeviceQueue", "vkGetDeviceQueue2", "vkDestroyDevice",
                             "vkAllocateCommandBuffers", "vkQueueSubmit"})
        EXPECT_EQ(get(gpu.device, name), gpu.vk.GetDeviceProcAddr(gpu.device, name)) << name;
}
