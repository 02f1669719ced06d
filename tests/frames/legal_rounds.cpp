#include "legal_rounds.hpp"

#include "harness/handles.hpp"

namespace harness
{
namespace
{

class LegalRounds
{
public:
    LegalRounds(LegalProgram program, Gpu &gpu, Gpu &peer, VkCommandBuffer commands)
        : program_(program), gpu_(gpu), peer_(peer), commands_(commands)
    {
        if (is(Route::peers_wait_and_reset) || is(Route::peers_wait_for_a_deferred_submit))
            peer.import_reference(peers_fence_,
                                  gpu.export_reference(program.fence_is_shared ? fence_ : later_));
        if (is(Route::shared_timeline))
            peer.import_semaphore(peers_timeline_, gpu.export_semaphore(timeline_), false);
        if (is(Route::shared_binary_semaphore))
            peer.import_semaphore(peers_binary_, gpu.export_semaphore(binary_), false);
    }

    void play(uint64_t round)
    {
        Batch batch = {{}, {{timeline_, round}}, commands_};
        if (is(Route::sync_fd_of_its_semaphore) || is(Route::shared_binary_semaphore))
            batch.signals.emplace_back(binary_);
        if (is(Route::peers_wait_for_a_deferred_submit)) {
            enqueue(gpu_, {batch});
            batch = waits({{from_host_, round}});
        }
        EXPECT_EQ(enqueue(gpu_, {batch}, fence_, 0, round % 2 ? Via::submit : Via::submit2),
                  VK_SUCCESS);
        learn(round);
        /* After a peer's reset, two rounds in four go straight on to the next submit. */
        if (is(Route::peers_wait_and_reset) && program_.fence_is_shared && round % 4 < 2)
            return;
        gpu_.reset(fence_);
        gpu_.queue_idle();
        EXPECT_EQ(gpu_.status(fence_), VK_NOT_READY) << "the reset was lost in round " << round;
    }

private:
    bool is(Route route) const { return program_.route == route; }

    static void poll_until_signaled(const Handle &fd)
    {
        EXPECT_TRUE(fd.get() == -1 || becomes_signaled(fd));
    }

    void peer_waits_and_resets()
    {
        peer_.wait(peers_fence_);
        peer_.reset(peers_fence_);
    }

    void learn(uint64_t round)
    {
        switch (program_.route) {
        case Route::peers_wait_for_a_deferred_submit:
            signal_from_host(gpu_, {from_host_, round});
            [[fallthrough]];
        case Route::peers_wait_and_reset:
            if (!program_.fence_is_shared)
                gpu_.submit(later_);
            peer_waits_and_resets();
            break;
        case Route::sync_fd_of_a_later_fence:
            gpu_.submit(later_);
            poll_until_signaled(gpu_.export_fd(later_, sync_fd));
            break;
        case Route::sync_fd_of_its_semaphore:
            poll_until_signaled(gpu_.export_semaphore(binary_, true));
            break;
        case Route::shared_timeline:
            wait_all(peer_, {{peers_timeline_, round}});
            break;
        case Route::shared_binary_semaphore:
            EXPECT_EQ(enqueue(peer_, {waits({peers_binary_})}, peers_fence_), VK_SUCCESS);
            peer_waits_and_resets();
            break;
        case Route::wait_for_any_fence:
            gpu_.wait_any({later_, fence_});
            break;
        case Route::wait_for_any_semaphore:
            wait_any(gpu_, {{from_host_, 1}, {timeline_, round}});
            break;
        }
    }

    LegalProgram program_;
    Gpu &gpu_, &peer_;
    VkCommandBuffer commands_;
    VkFence fence_ = program_.fence_is_shared ? gpu_.shared_fence() : gpu_.fence();
    VkFence later_ = gpu_.fence(is(Route::sync_fd_of_a_later_fence) ? sync_fd : opaque_fd);
    /* Only the route's own semaphore is exportable: the others stay the driver's. */
    VkSemaphore timeline_ =
        gpu_.timeline_semaphore(is(Route::shared_timeline) ? semaphore_type() : 0);
    VkSemaphore binary_ = gpu_.semaphore(is(Route::sync_fd_of_its_semaphore)  ? semaphore_type(true)
                                         : is(Route::shared_binary_semaphore) ? semaphore_type()
                                                                              : 0);
    VkSemaphore from_host_ = gpu_.timeline_semaphore();
    VkFence peers_fence_ = peer_.fence();
    VkSemaphore peers_timeline_ = peer_.timeline_semaphore();
    VkSemaphore peers_binary_ = peer_.semaphore();
};

constexpr const char *route_names[] = {
    "peers_wait_and_reset", "peers_wait_for_a_deferred_submit", "sync_fd_of_a_later_fence",
    "wait_for_any_fence",   "wait_for_any_semaphore",           "sync_fd_of_its_semaphore",
    "shared_timeline",      "shared_binary_semaphore"};

} // namespace

std::ostream &operator<<(std::ostream &stream, const LegalProgram &program)
{
    return stream << route_names[static_cast<int>(program.route)]
                  << (program.fence_is_shared ? "_shared" : "_private");
}

std::vector<LegalProgram> legal_programs()
{
    std::vector<LegalProgram> all;
    for (size_t route = 0; route < std::size(route_names); route++) {
        for (const bool is_shared : {false, true})
            all.push_back({static_cast<Route>(route), is_shared});
    }
    return all;
}

std::optional<uint32_t> chosen_rounds()
{
    const std::optional<std::string> text = get_variable("FENCEWATCH_LEGAL_ROUNDS");
    return text ? std::optional(static_cast<uint32_t>(std::stoul(*text))) : std::nullopt;
}

void play_legal_rounds(LegalProgram program, Gpu &gpu, Gpu &peer, VkCommandBuffer commands,
                       uint32_t rounds)
{
    /* SwiftShader slows down as waits for any add up on the same fences, so they are renewed. */
    const uint32_t lifetime = program.route == Route::wait_for_any_fence ? 1000 : rounds;
    std::optional<LegalRounds> player;
    for (uint64_t round = 1; round <= rounds && !testing::Test::HasFailure(); round++) {
        if ((round - 1) % lifetime == 0)
            player.emplace(program, gpu, peer, commands);
        player->play(round);
    }
    gpu.queue_idle();
}

} // namespace harness
