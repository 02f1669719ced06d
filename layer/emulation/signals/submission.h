/* What one queue command does to emulated payloads. The caller goes through the command's
 * semaphores and fences in the order of their operations, replacing each as it is told, calls down
 * if submission_ready(), and always ends with submission_end().
 *
 * Each step changes its payload at once. The work can finish, and another thread act on that,
 * before the driver returns, and a driver may block in the command until one of its waits is over.
 * If the command fails, submission_end() undoes the steps, last first. Only a fence's signal is
 * held back until the command returns, because the command has the driver's fence to itself.
 *
 * Mesa would block a submit that depends, through one of its binary semaphores, on a wait that the
 * layer has yet to end. So a plain binary semaphore that is signaled meanwhile is emulated too,
 * until its next wait.
 *
 * Call everything without the layer's lock. After a failure, the other steps do nothing. */
#pragma once

#include "chain/scratch.h"
#include "emulation/signals/device.h"

/* It starts zeroed but for the first three members. */
typedef struct Submission {
    Device *device;
    VkQueue queue;
    bool unordered; /* its signals are not ordered against the queue's other work */
    Scratch scratch;
    struct Operation *last;
} Submission;

/* If the semaphore's payload is emulated, these put a timeline semaphore of the layer's and its
 * value in the place of the arguments, and return true. */
bool submission_wait(Submission *submission, VkSemaphore *semaphore, uint64_t *value);
bool submission_signal(Submission *submission, VkSemaphore *semaphore, uint64_t *value);

/* For a command that takes no timeline semaphore. If the payload is emulated, this blocks until it
 * is signaled and returns true: the driver must not be given the semaphore. */
bool submission_wait_on_host(Submission *submission, VkSemaphore semaphore);

/* Returns the fence that the driver is to signal. */
VkFence submission_fence(Submission *submission, VkFence fence);

static inline bool submission_ready(const Submission *submission)
{
    return submission->scratch.result == VK_SUCCESS;
}

/* Takes the driver's result, or VK_SUCCESS if it was not called, and returns the command's. */
VkResult submission_end(Submission *submission, VkResult result);
