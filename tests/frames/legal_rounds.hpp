/* Legal programs that learn of their work in a way that the layer cannot watch, and at once reuse
 * its fence. The guest runs them too. */
#pragma once

#include "harness/batches.hpp"

namespace harness
{

enum class Route {
    peers_wait_and_reset, /* on the fence itself if that is shared, or else on the next submit's */
    /* The same, where the fence's submit has no commands, and waits for a value that the host gives
     * later. RADV then signals from a thread of its own, one object at a time. */
    peers_wait_for_a_deferred_submit,
    sync_fd_of_a_later_fence,
    wait_for_any_fence,
    wait_for_any_semaphore,
    /* These come last, since a shared semaphore gives all later submits of its device a witness. */
    sync_fd_of_its_semaphore,
    shared_timeline,
    shared_binary_semaphore,
};

struct LegalProgram {
    Route route;
    bool fence_is_shared;
};
/* Names the cases of a TEST_P. */
std::ostream &operator<<(std::ostream &stream, const LegalProgram &program);

std::vector<LegalProgram> legal_programs();

/* FENCEWATCH_LEGAL_ROUNDS, if that is set. */
std::optional<uint32_t> chosen_rounds();

/* Submits `commands` once in each round, and fails the test on a report, a lost reset or a result
 * that is not the expected one. `peer` is a second device. Both have semaphore fds. */
void play_legal_rounds(LegalProgram program, Gpu &gpu, Gpu &peer, VkCommandBuffer commands,
                       uint32_t rounds);

} // namespace harness
