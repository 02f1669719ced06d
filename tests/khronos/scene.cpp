#include "scene.h"

#include <algorithm>
#include <chrono>
#include <cinttypes>
#include <cstdio>
#include <thread>
#include <utility>

#define DEVICE_CALL(name) reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device, #name))

/* Longer than any work takes, and short enough that a hang ends as a failure. */
constexpr uint64_t longest_wait_ns = 60'000'000'000;

template <class Structure> static Structure structure(VkStructureType type)
{
    Structure made{};
    made.sType = type;
    return made;
}

Scene::Scene(VkPhysicalDevice physical_device, unsigned needs)
{
    const float priority = 1;
    const VkDeviceQueueCreateInfo family = {
        VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
    const VkPhysicalDeviceTimelineSemaphoreFeatures timelines = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, nullptr, VK_TRUE};
    std::vector<const char *> extensions;
    if (needs & external_fences)
        extensions.push_back(VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME);
    if (needs & external_semaphores)
        extensions.push_back(VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME);
    auto info = structure<VkDeviceCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO);
    info.pNext = needs & timelines_not_enabled ? nullptr : &timelines;
    info.queueCreateInfoCount = 1;
    info.pQueueCreateInfos = &family;
    info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
    info.ppEnabledExtensionNames = extensions.data();
    require(vkCreateDevice(physical_device, &info, nullptr, &device), "vkCreateDevice");
    vkGetDeviceQueue(device, 0, 0, &queue);
    pool = create_pool();
    create_marker();
}

Scene::~Scene()
{
    stop_faulty_calls = false;
    release();
    /* A wait for idle can return before the Khronos layer's thread has retired the last fence. */
    VkFence last = fence();
    submit(last);
    wait(last);
    require(vkDeviceWaitIdle(device), "vkDeviceWaitIdle");
    for (VkFence each : fences)
        vkDestroyFence(device, each, nullptr);
    for (VkSemaphore each : semaphores)
        vkDestroySemaphore(device, each, nullptr);
    vkDestroyCommandPool(device, pool, nullptr);
    vkDestroyCommandPool(device, marker_pool, nullptr);
    vkDestroyBuffer(device, marker_buffer, nullptr);
    vkFreeMemory(device, marker_memory, nullptr);
    vkDestroyDevice(device, nullptr);
}

VkCommandPool Scene::create_pool() const
{
    const auto info =
        structure<VkCommandPoolCreateInfo>(VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO);
    VkCommandPool made = VK_NULL_HANDLE;
    require(vkCreateCommandPool(device, &info, nullptr, &made), "vkCreateCommandPool");
    return made;
}

/* Lavapipe's one memory type is visible to the host, and coherent. */
void Scene::create_marker()
{
    auto info = structure<VkBufferCreateInfo>(VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO);
    info.size = sizeof marks;
    info.usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    require(vkCreateBuffer(device, &info, nullptr, &marker_buffer), "vkCreateBuffer");
    VkMemoryRequirements needed;
    vkGetBufferMemoryRequirements(device, marker_buffer, &needed);
    const VkMemoryAllocateInfo memory = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr,
                                         needed.size, 0};
    require(vkAllocateMemory(device, &memory, nullptr, &marker_memory), "vkAllocateMemory");
    require(vkBindBufferMemory(device, marker_buffer, marker_memory, 0), "vkBindBufferMemory");
    require(vkMapMemory(device, marker_memory, 0, VK_WHOLE_SIZE, 0, &marker), "vkMapMemory");
    *static_cast<uint32_t *>(marker) = marks;
    marker_pool = create_pool();
}

VkCommandBuffer Scene::begin_commands(VkCommandPool from) const
{
    const VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                              nullptr, from, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBuffer made = VK_NULL_HANDLE;
    require(vkAllocateCommandBuffers(device, &info, &made), "vkAllocateCommandBuffers");
    const auto begin =
        structure<VkCommandBufferBeginInfo>(VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO);
    require(vkBeginCommandBuffer(made, &begin), "vkBeginCommandBuffer");
    return made;
}

VkCommandBuffer Scene::commands()
{
    VkCommandBuffer made = begin_commands(pool);
    require(vkEndCommandBuffer(made), "vkEndCommandBuffer");
    return made;
}

VkFence Scene::fence(VkExternalFenceHandleTypeFlags export_types, VkFenceCreateFlags flags)
{
    const VkExportFenceCreateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr,
                                             export_types};
    const VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO,
                                    export_types ? &exports : nullptr, flags};
    require(vkCreateFence(device, &info, nullptr, &fences.emplace_back()), "vkCreateFence");
    return fences.back();
}

VkSemaphore Scene::semaphore(VkSemaphoreType type, VkExternalSemaphoreHandleTypeFlags export_types)
{
    const VkExportSemaphoreCreateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                                 nullptr, export_types};
    const VkSemaphoreTypeCreateInfo kind = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                            export_types ? &exports : nullptr, type, 0};
    const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &kind, 0};
    vkCreateSemaphore(device, &info, nullptr, &semaphores.emplace_back());
    return semaphores.back();
}

void Scene::destroy(VkFence fence)
{
    fences.erase(std::remove(fences.begin(), fences.end(), fence), fences.end());
    vkDestroyFence(device, fence, nullptr);
}

void Scene::name(VkFence fence, const char *text) const
{
    const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                                nullptr, VK_OBJECT_TYPE_FENCE,
                                                reinterpret_cast<uint64_t>(fence), text};
    DEVICE_CALL(vkSetDebugUtilsObjectNameEXT)(device, &info);
    std::printf("named\t0x%" PRIx64 "\n", info.objectHandle);
}

void Scene::submit(VkFence fence, const Work &work) const
{
    const uint32_t waits = work.wait ? 1 : 0, signals = work.signal ? 1 : 0;
    const VkTimelineSemaphoreSubmitInfo values = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                                  nullptr,
                                                  waits,
                                                  &work.wait_value,
                                                  signals,
                                                  &work.signal_value};
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkSubmitInfo batch = {VK_STRUCTURE_TYPE_SUBMIT_INFO,
                                work.wait_value || work.signal_value ? &values : nullptr,
                                waits,
                                &work.wait,
                                &stage,
                                work.commands ? 1U : 0U,
                                &work.commands,
                                signals,
                                &work.signal};
    vkQueueSubmit(queue, 1, &batch, fence);
}

void Scene::wait(VkFence fence) const
{
    vkWaitForFences(device, 1, &fence, VK_TRUE, longest_wait_ns);
}

void Scene::wait_for_any(const std::vector<VkFence> &candidates) const
{
    vkWaitForFences(device, static_cast<uint32_t>(candidates.size()), candidates.data(), VK_FALSE,
                    longest_wait_ns);
}

void Scene::wait_for_value(VkSemaphore timeline, uint64_t value) const
{
    const VkSemaphoreWaitInfo info = {
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline, &value};
    require(vkWaitSemaphores(device, &info, longest_wait_ns), "vkWaitSemaphores");
}

void Scene::reset(VkFence fence) const
{
    vkResetFences(device, 1, &fence);
}

void Scene::reset_commands() const
{
    vkResetCommandPool(device, pool, 0);
}

int Scene::export_fd(VkFence fence, VkExternalFenceHandleTypeFlagBits type) const
{
    const VkFenceGetFdInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr, fence,
                                      type};
    int fd = -1;
    DEVICE_CALL(vkGetFenceFdKHR)(device, &info, &fd);
    return fd;
}

void Scene::import_fd(VkFence fence, VkExternalFenceHandleTypeFlagBits type, int fd) const
{
    auto info = structure<VkImportFenceFdInfoKHR>(VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR);
    info.fence = fence;
    info.flags = type == sync_fd ? VK_FENCE_IMPORT_TEMPORARY_BIT : 0;
    info.handleType = type;
    info.fd = fd;
    DEVICE_CALL(vkImportFenceFdKHR)(device, &info);
}

int Scene::export_semaphore(VkSemaphore semaphore) const
{
    const VkSemaphoreGetFdInfoKHR info = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr,
                                          semaphore, semaphore_fd};
    int fd = -1;
    DEVICE_CALL(vkGetSemaphoreFdKHR)(device, &info, &fd);
    return fd;
}

void Scene::import_semaphore(VkSemaphore semaphore, int fd) const
{
    const VkImportSemaphoreFdInfoKHR info = {
        VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR, nullptr, semaphore, 0, semaphore_fd, fd};
    DEVICE_CALL(vkImportSemaphoreFdKHR)(device, &info);
}

void Scene::hold()
{
    Work work;
    work.wait = gate = semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    work.wait_value = 1;
    submit(VK_NULL_HANDLE, work);
}

void Scene::release()
{
    const VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr,
                                        std::exchange(gate, VK_NULL_HANDLE), 1};
    if (info.semaphore)
        require(vkSignalSemaphore(device, &info), "vkSignalSemaphore");
}

/* Lavapipe finishes one submission, its signals included, before it starts the next. */
void Scene::let_work_finish()
{
    VkCommandBuffer mark = begin_commands(marker_pool);
    vkCmdFillBuffer(mark, marker_buffer, 0, sizeof marks, ++marks);
    require(vkEndCommandBuffer(mark), "vkEndCommandBuffer");
    submit(VK_NULL_HANDLE, {mark});
    while (*static_cast<const volatile uint32_t *>(marker) != marks)
        std::this_thread::sleep_for(std::chrono::microseconds(200));
}
