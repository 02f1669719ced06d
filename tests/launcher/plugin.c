/* A library in which four threads each create a fence with undefined flags. */
#include <pthread.h>
#include <stddef.h>
#include <vulkan/vulkan.h>

enum {
    THREADS = 4
};

static void *create_bad_fence(void *device)
{
    const VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, .flags = 0x100};
    VkFence fence;
    vkCreateFence(device, &info, NULL, &fence);
    return NULL;
}

void misuse(void)
{
    VkInstance instance;
    vkCreateInstance(&(VkInstanceCreateInfo){.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO}, NULL,
                     &instance);
    VkPhysicalDevice gpu;
    vkEnumeratePhysicalDevices(instance, &(uint32_t){1}, &gpu);
    const VkDeviceQueueCreateInfo queue = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                           .queueCount = 1,
                                           .pQueuePriorities = &(float){1}};
    const VkDeviceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                     .queueCreateInfoCount = 1,
                                     .pQueueCreateInfos = &queue};
    VkDevice device;
    vkCreateDevice(gpu, &info, NULL, &device);

    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, create_bad_fence, device);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
}
