/* Lets RADV run its real fence code with no GPU. Preload this library ahead of Mesa's no-op amdgpu
 * shim, which fakes the rest of the card.
 *
 * Syncobj ioctls go to the real kernel. A command submission runs no commands, but is ordered as a
 * GPU job is: once its waits and the process's previous job have signaled, all of its syncobjs
 * signal at one instant. With FENCEWATCH_TEST_SECOND_GPU set, the card has another deviceUUID. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

/* What the driver has asked of the kernel on the calling thread. */
struct kernel_calls {
    unsigned all;            /* submissions and syncobj ioctls */
    unsigned jobs;           /* submissions with command buffers */
    unsigned transfers;      /* how RADV carries out a submission without any */
    unsigned blocking_waits; /* waits with a timeout, for something unfinished */
};
struct kernel_calls kernel_calls_so_far(void);

/* From now on any thread sleeps this long before each transfer, as if it had lost the processor. */
void stall_before_transfers(unsigned microseconds);

#ifdef __cplusplus
}
#endif
