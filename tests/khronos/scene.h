/* A device on which one scenario plays, with short names for its calls. Results of calls are
 * ignored, since a scenario's mistakes may make them fail. */
#pragma once

#include <vulkan/vulkan.h>

#include <vector>

constexpr auto opaque_fd = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr auto sync_fd = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
constexpr auto semaphore_fd = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;

/* Ends the process, unless the result is VK_SUCCESS. */
void require(VkResult result, const char *call);

/* While this is true, the messenger asks for each call that it hears of to be skipped. */
extern bool stop_faulty_calls;

enum Needs : unsigned {
    nothing_special = 0,
    external_fences = 1,
    timelines_not_enabled = 2,
    only_when_named = 4, /* it is slow, or crashes without Fencewatch */
    external_semaphores = 8,
};

/* One batch. Each part is optional. */
struct Work {
    VkCommandBuffer commands = VK_NULL_HANDLE;
    VkSemaphore wait = VK_NULL_HANDLE, signal = VK_NULL_HANDLE;
    uint64_t wait_value = 0, signal_value = 0;
};

class Scene
{
public:
    Scene(VkPhysicalDevice physical_device, unsigned needs);
    ~Scene();
    Scene(const Scene &) = delete;
    Scene &operator=(const Scene &) = delete;

    /* These are destroyed with the scene, unless a fence is given to destroy(). */
    VkFence fence(VkExternalFenceHandleTypeFlags export_types = 0, VkFenceCreateFlags flags = 0);
    VkSemaphore semaphore(VkSemaphoreType type = VK_SEMAPHORE_TYPE_BINARY,
                          VkExternalSemaphoreHandleTypeFlags export_types = 0);
    VkCommandBuffer commands();

    void destroy(VkFence fence);
    void name(VkFence fence, const char *text) const;
    void submit(VkFence fence, const Work &work = {}) const;
    void wait(VkFence fence) const;
    void wait_for_any(const std::vector<VkFence> &candidates) const;
    void wait_for_value(VkSemaphore timeline, uint64_t value) const;
    void reset(VkFence fence) const;
    void reset_commands() const;
    int export_fd(VkFence fence, VkExternalFenceHandleTypeFlagBits type) const;
    /* Temporarily for a sync fd, and otherwise permanently. */
    void import_fd(VkFence fence, VkExternalFenceHandleTypeFlagBits type, int fd) const;
    /* Opaque fds. */
    int export_semaphore(VkSemaphore semaphore) const;
    void import_semaphore(VkSemaphore semaphore, int fd) const;

    /* Work that is submitted from now on stays pending until release(), or the scene's end. */
    void hold();
    void release();
    /* Returns when all work so far has finished, in a way that no layer can see. */
    void let_work_finish();

    VkDevice device = VK_NULL_HANDLE;
    VkQueue queue = VK_NULL_HANDLE;

private:
    void create_marker();
    VkCommandPool create_pool() const;
    VkCommandBuffer begin_commands(VkCommandPool from) const;

    std::vector<VkFence> fences;
    std::vector<VkSemaphore> semaphores;
    VkSemaphore gate = VK_NULL_HANDLE;
    VkCommandPool pool = VK_NULL_HANDLE, marker_pool = VK_NULL_HANDLE;
    VkBuffer marker_buffer = VK_NULL_HANDLE;
    VkDeviceMemory marker_memory = VK_NULL_HANDLE;
    void *marker = nullptr;
    uint32_t marks = 0;
};

struct Scenario {
    const char *name;
    unsigned needs;
    void (*play)(Scene &);
};

extern const std::vector<Scenario> scenarios;
