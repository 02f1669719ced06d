/* The Vulkan calls of subject.c. A call that fails ends the process with status 2. */
#pragma once

#include <stdbool.h>
#include <vulkan/vulkan.h>

enum {
    MOST_OBJECTS = 256,
    MOST_USES = 16,
};

/* A program refers to an object by its index. */
typedef struct Device {
    VkInstance instance;
    VkDevice handle;
    VkQueue queue;
    VkSemaphore semaphores[MOST_OBJECTS];
    VkFence fences[MOST_OBJECTS];
} Device;

typedef struct Uses {
    uint32_t count;
    VkSemaphore semaphores[MOST_USES];
    uint64_t values[MOST_USES];
} Uses;

typedef enum ObjectKind {
    TIMELINE, /* shared as an opaque fd */
    BINARY,   /* these two as sync fds */
    FENCE,
} ObjectKind;

void require(bool is_true, const char *what);

void device_create(Device *device, const char *queue_name);
void device_destroy(const Device *device);
void device_create_object(Device *device, ObjectKind kind, unsigned index, const char *name);
int device_export(const Device *device, ObjectKind kind, unsigned index);
void device_import(const Device *device, ObjectKind kind, unsigned index, int fd);
void device_submit(const Device *device, const Uses *waits, const Uses *signals, VkFence fence);
void device_signal(const Device *device, const Uses *signal);
void device_wait_for_values(const Device *device, const Uses *waits);
void device_wait_for_fence(const Device *device, VkFence fence);
void device_wait_for_queue(const Device *device);
