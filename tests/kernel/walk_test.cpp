/* Seeded random programs that are legal by the specification. The layer must stay silent, and each
 * fence must be in the state that the specification gives it. They run with no layer too, so that
 * the drivers check this file's idea of those states. FENCEWATCH_WALK_SEEDS sets how many run. */
#include "support.hpp"

#include <array>
#include <deque>
#include <random>

using namespace harness;

namespace
{

/* What a signal comes after. Submits and pauses of the queue are each numbered from 1. */
struct Signal {
    uint64_t submit = 0;
    uint64_t pause = 0;
};

struct Payload {
    std::optional<Signal> signal; /* none: unsignaled, with nothing pending */
    bool shared = false;
};

struct Fence {
    VkFence handle = VK_NULL_HANDLE;
    std::shared_ptr<Payload> permanent, temporary;
    uint64_t own_submit = 0;

    Payload &payload() const { return temporary ? *temporary : *permanent; }
};

struct SyncFile {
    Handle fd;
    Signal signal;
};

class Walk
{
public:
    Walk(Stack stack, unsigned seed)
        : gpu_(stack), radv_(stack.driver == Driver::radv), random_(seed)
    {
        for (Fence &fence : fences_)
            create(fence);
    }

    /* Takes one step, if it is legal now, and counts it under its name. */
    void step(std::map<std::string, unsigned> &taken);
    std::string last_steps() const { return testing::PrintToString(log_); }

private:
    size_t pick(size_t count) { return random_() % count; }
    bool in_use(const Fence &fence) const { return fence.own_submit > finished_; }
    bool is_paused(Signal signal) const { return pause_ && signal.pause == pauses_; }
    bool settled(const Payload &payload) const
    {
        return !payload.signal || payload.signal->submit <= finished_;
    }

    void create(Fence &fence)
    {
        const VkExternalFenceHandleTypeFlags types = radv_ ? sync_fd | opaque_fd : sync_fd;
        const bool signaled = pick(4) == 0;
        fence = {signaled ? gpu_.signaled_fence(types) : gpu_.fence(types),
                 std::make_shared<Payload>(), nullptr, 0};
        if (signaled)
            fence.permanent->signal = Signal();
    }

    /* Before a call that blocks until this signal. */
    void await(Signal signal)
    {
        if (is_paused(signal))
            pause_.reset();
        finished_ = std::max(finished_, signal.submit);
    }

    void keep(Handle fd, Signal signal)
    {
        files_.push_back({std::move(fd), signal});
        if (files_.size() > 4)
            files_.pop_front();
    }

    bool submit(Fence &fence)
    {
        if (in_use(fence) || fence.payload().signal)
            return false;
        fence.own_submit = ++submits_;
        fence.payload().signal = {submits_, pauses_};
        if (pick(3) == 0) {
            gpu_.submit(fence.handle);
        } else {
            timeline_signal_ = {submits_, pauses_};
            gpu_.run(fence.handle, {timeline_, submits_});
        }
        return true;
    }

    bool wait(Fence &fence)
    {
        const std::optional<Signal> signal = fence.payload().signal;
        if (!signal)
            return false;
        await(*signal);
        gpu_.wait(fence.handle);
        return true;
    }

    /* The submit's own fence signals after its semaphore, so only the earlier ones are finished. */
    bool wait_for_timeline(Fence &)
    {
        if (timeline_signal_.submit == 0)
            return false;
        await({timeline_signal_.submit - 1, timeline_signal_.pause});
        gpu_.wait_timeline({timeline_, timeline_signal_.submit});
        return true;
    }

    bool wait_until_idle(Fence &)
    {
        await({submits_, pauses_});
        gpu_.queue_idle();
        return true;
    }

    bool check_status(Fence &fence)
    {
        const std::optional<Signal> signal = fence.payload().signal;
        const VkResult status = gpu_.status(fence.handle);
        if (!signal || is_paused(*signal)) {
            EXPECT_EQ(status, VK_NOT_READY);
        } else if (status == VK_SUCCESS) {
            await(*signal);
        } else {
            EXPECT_GT(signal->submit, finished_);
        }
        return true;
    }

    bool reset(Fence &fence)
    {
        if (in_use(fence) || !settled(*fence.permanent))
            return false;
        gpu_.reset(fence.handle);
        fence.temporary = nullptr;
        fence.permanent->signal.reset();
        return true;
    }

    bool replace(Fence &fence)
    {
        if (in_use(fence))
            return false;
        gpu_.destroy(fence.handle);
        create(fence);
        return true;
    }

    bool pause_queue(Fence &)
    {
        if (pause_)
            return false;
        pause_.emplace(gpu_);
        keep(pause_->fd(), {0, ++pauses_});
        return true;
    }

    bool export_sync_fd(Fence &fence)
    {
        Payload &payload = fence.payload();
        if (!payload.signal || (payload.shared && !settled(payload)) ||
            (fence.temporary && !settled(*fence.permanent)))
            return false;
        if (!radv_)
            pause_.reset();
        keep(gpu_.export_fd(fence.handle, sync_fd), *payload.signal);
        fence.own_submit = 0;
        if (!fence.temporary) {
            payload.signal.reset();
            return true;
        }
        /* Drivers differ on what this did to a shared temporary payload, and to the restored one.
         */
        if (payload.shared)
            reset_every_holder(fence.temporary);
        return reset(fence);
    }

    void reset_every_holder(const std::shared_ptr<Payload> &payload)
    {
        VkFence holder = gpu_.fence();
        gpu_.import_reference(holder, opaque_fds_.at(payload));
        gpu_.reset(holder);
        gpu_.destroy(holder);
        payload->signal.reset();
    }

    bool import_sync_fd(Fence &fence)
    {
        if (in_use(fence))
            return false;
        const SyncFile *file =
            files_.empty() || pick(5) == 0 ? nullptr : &files_[pick(files_.size())];
        gpu_.import_fd(fence.handle, sync_fd, file ? file->fd.duplicate() : Handle(), temporary);
        fence.temporary = std::make_shared<Payload>(Payload{file ? file->signal : Signal()});
        return true;
    }

    bool merge(Fence &)
    {
        if (files_.size() < 2)
            return false;
        const SyncFile &first = files_.front(), &second = files_.back();
        keep(merged(first.fd, second.fd), {std::max(first.signal.submit, second.signal.submit),
                                           std::max(first.signal.pause, second.signal.pause)});
        return true;
    }

    bool poll_sync_fd(Fence &)
    {
        if (files_.empty())
            return false;
        const SyncFile &file = files_[pick(files_.size())];
        EXPECT_FALSE(is_paused(file.signal) && is_signaled(file.fd));
        await(file.signal);
        EXPECT_TRUE(becomes_signaled(file.fd));
        return true;
    }

    bool share(Fence &importer)
    {
        const Fence &exporter = fences_[pick(fences_.size())];
        if (!radv_ || &exporter == &importer || exporter.temporary || importer.temporary ||
            in_use(importer))
            return false;
        const Handle &fd = opaque_fds_[exporter.permanent] = gpu_.export_reference(exporter.handle);
        const VkFenceImportFlags flags = pick(2) ? temporary : permanent;
        gpu_.import_reference(importer.handle, fd, flags);
        exporter.permanent->shared = true;
        (flags == temporary ? importer.temporary : importer.permanent) = exporter.permanent;
        return true;
    }

    RealGpu gpu_;
    const bool radv_;
    std::mt19937 random_;
    VkSemaphore timeline_ = gpu_.timeline_semaphore();
    Signal timeline_signal_;
    std::array<Fence, 5> fences_;
    std::deque<SyncFile> files_;
    std::map<std::shared_ptr<Payload>, Handle> opaque_fds_;
    std::optional<BusyQueue> pause_;
    uint64_t submits_ = 0, finished_ = 0, pauses_ = 0;
    std::deque<std::string> log_;
};

void Walk::step(std::map<std::string, unsigned> &taken)
{
#define STEP(name) std::pair(#name, &Walk::name)
    static constexpr std::array steps = {
        STEP(submit),         STEP(submit),         STEP(submit),         STEP(wait),
        STEP(reset),          STEP(reset),          STEP(check_status),   STEP(check_status),
        STEP(replace),        STEP(pause_queue),    STEP(export_sync_fd), STEP(export_sync_fd),
        STEP(import_sync_fd), STEP(poll_sync_fd),   STEP(merge),          STEP(wait_for_timeline),
        STEP(share),          STEP(wait_until_idle)};
#undef STEP
    const auto [name, take] = steps[pick(steps.size())];
    const size_t index = pick(fences_.size());
    if (!(this->*take)(fences_[index]))
        return;
    taken[name]++;
    log_.push_back(name + (" " + std::to_string(index)));
    if (log_.size() > 30)
        log_.pop_front();
}

class RandomWalk : public testing::TestWithParam<Stack>
{
};
INSTANTIATE_TEST_SUITE_P(, RandomWalk,
                         testing::Values(Stack{Driver::lavapipe, Layers::none},
                                         Stack{Driver::lavapipe}, Stack{Driver::radv, Layers::none},
                                         Stack{Driver::radv}),
                         testing::PrintToStringParamName());

} // namespace

TEST_P(RandomWalk, LegalProgramsAreSilentAndBehaveAsSpecified)
{
    const uint64_t seeds = number_from("FENCEWATCH_WALK_SEEDS", 6);
    std::map<std::string, unsigned> taken;
    for (unsigned seed = 1; seed <= seeds; seed++) {
        Walk walk(GetParam(), seed);
        for (int step = 0; step < 1000; step++) {
            walk.step(taken);
            ASSERT_FALSE(HasFailure())
                << "Seed " << seed << ", step " << step << ", after " << walk.last_steps();
        }
    }
    std::cout << "Steps taken: " << testing::PrintToString(taken) << "\n";
    EXPECT_EQ(taken.size(), GetParam().driver == Driver::radv ? 13U : 12U);
}
