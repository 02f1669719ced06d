/* The errors that the Khronos layer gives to legal calls. Runner::false_alarm() tells from what the
 * program has done, never from either layer's answer, whether a call is one of these. */
#pragma once

namespace differential::false_alarm
{

/* "Still in use", where the program knows better. */
constexpr const char *polled_sync_fd =
    "The program polled a sync fd of this work or of later work, which no layer can see.";
constexpr const char *wait_for_any =
    "A wait for any returned, and only this work or later work can have ended it. The Khronos "
    "layer draws nothing from a wait for any.";
constexpr const char *same_calls_semaphore =
    "The program saw the timeline value that the fence's own call signals. The Khronos layer's "
    "thread retires the fence a moment after the semaphore, and the program can win that race.";
constexpr const char *through_an_acquire =
    "The program saw work that had waited for an acquire's semaphore. That proves the acquire, the "
    "last present of its image and the work before that present.";
constexpr const char *destroyed_acquire_fence =
    "VUID-vkDestroyFence-fence-01120 covers queue submissions, and an acquire is not one.";

constexpr const char *exported_import =
    "An imported sync fd is signaled or pending, so it may be exported again. The Khronos layer "
    "goes by the state that the fence had before the import.";

} // namespace differential::false_alarm
