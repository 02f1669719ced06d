/* Linux: threads pass signals between two lavapipe devices, legally and at random, under both
 * layers.
 *
 * Two threads take turns with a lane's semaphores. A turn is a chain of queue commands, the last of
 * which signals the baton. The other thread is told beforehand what the baton will be, and learns
 * only from Vulkan that it has been signaled. So it may go on while that command has yet to return.
 *
 * FENCEWATCH_STRESS_CALLS sets how many Vulkan calls each run makes, and FENCEWATCH_STRESS_SEED
 * which. */
#include "harness/batches.hpp"
#include "support.hpp"

#include <atomic>
#include <condition_variable>
#include <deque>
#include <random>
#include <sched.h>
#include <thread>
#include <unistd.h>

using namespace emulation_test;

namespace
{

constexpr unsigned lane_count = 3, device_count = 2, longest_chain = 3;
template <typename T> using PerDevice = std::array<T, device_count>;

uint64_t first_seed()
{
    return number_from("FENCEWATCH_STRESS_SEED", 1);
}

/* Relaxed, so that it hides no race from ThreadSanitizer. */
std::atomic<uint64_t> calls_made;

void count_call()
{
    calls_made.fetch_add(1, std::memory_order_relaxed);
}

/* After a lost signal no queue would drain, so the process ends there. */
void insist(bool holds, const std::string &otherwise)
{
    if (holds)
        return;
    std::cerr << "Seed " << first_seed() << ", after " << calls_made << " calls: " << otherwise
              << "\n";
    _exit(1);
}

void expect_result(VkResult result, const char *call, VkResult expected = VK_SUCCESS)
{
    count_call();
    insist(result == expected, std::string(call) + " gave " + std::to_string(result));
    insist(report_counts().reports == 0, "there was a report");
}

/* A device whose one queue the threads share. */
class SharedGpu : public Gpu
{
public:
    SharedGpu()
        : Gpu(Options()
                  .with_device_extension(VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME)
                  .with_setting("stall_notice_ms", "0"))
    {
    }

    void run(const std::vector<Batch> &batches, VkFence done, Via via)
    {
        const std::lock_guard<std::mutex> lock(queue_mutex_);
        expect_result(enqueue(*this, batches, done, 0, via), "a submit");
    }

    void await(Point point, uint64_t timeout, const char *what)
    {
        expect_result(wait_semaphores(*this, {point}, timeout), what);
    }

    VkFence new_fence(VkFlags export_types = 0)
    {
        count_call();
        return fence(export_types);
    }

    void end(VkFence old)
    {
        count_call();
        destroy(old);
    }

private:
    std::mutex queue_mutex_;
};
using Gpus = PerDevice<SharedGpu>;

/* A semaphore on each device, with one payload. */
PerDevice<VkSemaphore> shared_semaphores(Gpus &gpus, bool timeline)
{
    PerDevice<VkSemaphore> made = {};
    for (unsigned i = 0; i < device_count; i++) {
        made[i] = timeline ? gpus[i].timeline_semaphore(semaphore_type())
                           : gpus[i].semaphore(semaphore_type());
    }
    gpus[1].import_semaphore(made[1], gpus[0].export_semaphore(made[0]), false);
    return made;
}

/* What will have been submitted by the end of a turn, and how to learn that the turn is over. */
struct Handover {
    bool is_last = false;
    uint64_t turn = 0;
    bool shared_is_signaled = false;
    PerDevice<bool> plain_is_signaled = {};
    uint64_t count = 0;       /* the counter's value */
    uint64_t count_shown = 0; /* as much of that as the baton proves */

    unsigned baton_device = 0;
    VkSemaphore baton_timeline = VK_NULL_HANDLE; /* reaches `turn` */
    VkFence baton_fence = VK_NULL_HANDLE;        /* or else this, which the receiver destroys */
};

class Mailbox
{
public:
    void put(const Handover &handover)
    {
        const std::lock_guard<std::mutex> lock(mutex_);
        letter_ = handover;
        arrived_.notify_one();
    }

    Handover take()
    {
        std::unique_lock<std::mutex> lock(mutex_);
        arrived_.wait(lock, [&] { return letter_.has_value(); });
        return *std::exchange(letter_, std::nullopt);
    }

private:
    std::mutex mutex_;
    std::condition_variable arrived_;
    std::optional<Handover> letter_;
};

/* The semaphores that go with the baton. */
struct Lane {
    explicit Lane(Gpus &gpus)
        : shared(shared_semaphores(gpus, false)), counter(shared_semaphores(gpus, true)),
          shared_baton(shared_semaphores(gpus, true)), plain{gpus[0].semaphore(),
                                                             gpus[1].semaphore()},
          plain_baton{gpus[0].timeline_semaphore(), gpus[1].timeline_semaphore()}
    {
    }
    const PerDevice<VkSemaphore> shared, counter, shared_baton, plain, plain_baton;
    std::array<Mailbox, 2> mailboxes;
};

/* How one command of a chain is ordered before the next. */
enum class Link {
    counter,
    temporary_opaque_fd,
    permanent_opaque_fd,
    fence_sync_fd,
    sync_fd,
    count
};

/* One thread's semaphores for one place in a chain, on one device. */
struct LinkEnds {
    VkSemaphore opaque_source, sync_source, temporary_target, permanent_target;
};

/* A command that has been submitted, and a fence, of either device, that shows its end. */
struct Submitted {
    unsigned device = 0, witness_device = 0;
    VkFence fence = VK_NULL_HANDLE, witness = VK_NULL_HANDLE;
    uint64_t count = 0;
    Handle sync_fd; /* of a semaphore that it signals, if any */
};

class Player
{
public:
    Player(Gpus &gpus, Lane &lane, unsigned side, uint64_t seed)
        : gpus_(gpus), lane_(lane), side_(side), random_(seed), gate_(shared_semaphores(gpus, true))
    {
        for (PerDevice<LinkEnds> &place : ends_) {
            for (unsigned i = 0; i < device_count; i++)
                place[i] = {gpus[i].semaphore(semaphore_type()),
                            gpus[i].semaphore(semaphore_type(true)), gpus[i].semaphore(),
                            gpus[i].semaphore()};
        }
    }

    void play(uint64_t call_limit)
    {
        if (side_ == 0)
            take_turn();
        for (state_ = lane_.mailboxes[side_].take(); !state_.is_last;
             state_ = lane_.mailboxes[side_].take()) {
            take_baton();
            state_.is_last = calls_made.load(std::memory_order_relaxed) >= call_limit;
            if (state_.is_last) {
                lane_.mailboxes[1 - side_].put(state_);
                return;
            }
            take_turn();
        }
    }

private:
    unsigned below(unsigned limit) { return static_cast<unsigned>(random_() % limit); }
    bool one_in(unsigned chances) { return below(chances) == 0; }

    void expect_count(uint64_t value, const char *what)
    {
        const unsigned device = below(device_count);
        gpus_[device].await({lane_.counter[device], value}, 0, what);
    }

    void take_baton()
    {
        SharedGpu &gpu = gpus_[state_.baton_device];
        if (state_.baton_fence) {
            expect_result(gpu.wait(state_.baton_fence), "a wait for the baton's fence");
            gpu.end(state_.baton_fence);
        } else {
            gpu.await({state_.baton_timeline, state_.turn}, long_timeout, "a wait for the baton");
        }
        if (one_in(2))
            expect_count(state_.count_shown, "a poll of a batch before the baton");
    }

    /* A batch may wait for a binary semaphore, signal it, or do both. */
    void use_binary(Batch &batch, VkSemaphore semaphore, bool &is_signaled)
    {
        if (is_signaled && !one_in(3)) {
            batch.waits.emplace_back(semaphore);
            is_signaled = false;
        }
        if (!is_signaled && one_in(2)) {
            batch.signals.emplace_back(semaphore);
            is_signaled = true;
        }
    }

    /* `counts` makes the last one raise the counter. */
    std::vector<Batch> make_batches(unsigned device, bool counts)
    {
        std::vector<Batch> batches(1 + below(3));
        /* The other device's last signal must come before this one's first. */
        batches[0].waits.emplace_back(lane_.counter[device], state_.count);
        bool is_merged = false;
        for (Batch &batch : batches) {
            state_.count_shown = state_.count;
            use_binary(batch, lane_.shared[device], state_.shared_is_signaled);
            /* Mesa 25.0 merges a batch into one before it that signals nothing. It then hangs, with
             * no layer too, if the second waits for a binary semaphore that is soon signaled again.
             */
            if (!is_merged)
                use_binary(batch, lane_.plain[device], state_.plain_is_signaled[device]);
            if (one_in(2) || (counts && &batch == &batches.back()))
                batch.signals.emplace_back(lane_.counter[device], ++state_.count);
            is_merged = batch.signals.empty();
        }
        return batches;
    }

    VkFence share(const Submitted &command, unsigned device)
    {
        VkFence importer = gpus_[device].new_fence();
        count_call();
        const Handle fd = gpus_[command.device].export_reference(command.fence);
        expect_result(
            gpus_[device].import_reference(importer, fd, one_in(2) ? temporary : permanent),
            "an import of an opaque fd");
        return importer;
    }

    /* Takes the signal out of the fence, and gives it to a new witness. */
    Handle move_to_sync_fd(Submitted &command)
    {
        count_call();
        Handle fd = gpus_[command.device].export_fd(command.fence, sync_fd);
        command.witness_device = below(device_count);
        SharedGpu &gpu = gpus_[command.witness_device];
        command.witness = gpu.new_fence();
        expect_result(gpu.import_fd(command.witness, sync_fd, fd.duplicate(), temporary),
                      "an import of a sync fd");
        return fd;
    }

    void submit(Submitted &command, const std::vector<Batch> &batches)
    {
        gpus_[command.device].run(batches, command.fence, one_in(2) ? Via::submit : Via::submit2);
        command.count = state_.count;
    }

    Submitted &add_command(unsigned device, bool exportable)
    {
        Submitted &command = submitted_.emplace_back();
        command.device = command.witness_device = device;
        command.fence = command.witness = gpus_[device].new_fence(exportable ? both_types : 0);
        return command;
    }

    /* Submits a command that is not the chain's last. Returns what the next must wait for. */
    Points submit_link(unsigned device, unsigned next_device, const Points &first_waits, Link link)
    {
        const LinkEnds &from = ends_[submitted_.size()][device];
        const LinkEnds &to = ends_[submitted_.size()][next_device];
        const bool by_sync_fd = link == Link::sync_fd || link == Link::fence_sync_fd;
        VkSemaphore source = by_sync_fd ? from.sync_source : from.opaque_source;
        std::vector<Batch> batches = make_batches(device, link == Link::counter);
        batches[0].waits.insert(batches[0].waits.end(), first_waits.begin(), first_waits.end());
        if (link != Link::counter && link != Link::fence_sync_fd)
            batches.back().signals.emplace_back(source);
        Submitted &command = add_command(device, link == Link::fence_sync_fd || one_in(2));
        submit(command, batches);
        if (link == Link::counter)
            return {};

        Handle fd = link == Link::fence_sync_fd
                        ? move_to_sync_fd(command)
                        : gpus_[device].export_semaphore(source, by_sync_fd);
        if (link == Link::sync_fd && fd.get() != -1)
            command.sync_fd = fd.duplicate();
        const bool is_temporary = link != Link::permanent_opaque_fd;
        VkSemaphore target = is_temporary ? to.temporary_target : to.permanent_target;
        count_call();
        gpus_[next_device].import_semaphore(target, std::move(fd), is_temporary, by_sync_fd);
        return {target};
    }

    void submit_baton(unsigned device, const Points &first_waits)
    {
        std::vector<Batch> batches = make_batches(device, false);
        batches[0].waits.insert(batches[0].waits.end(), first_waits.begin(), first_waits.end());
        const bool by_fence = one_in(4);
        const bool exportable = by_fence || one_in(2);
        Submitted &command = add_command(device, exportable);
        state_.turn++;
        state_.baton_fence = VK_NULL_HANDLE;
        state_.baton_device = below(device_count);
        if (by_fence) {
            state_.baton_fence = share(command, state_.baton_device);
            state_.count_shown = state_.count;
        } else if (one_in(3)) {
            state_.baton_timeline = lane_.shared_baton[state_.baton_device];
            batches.back().signals.emplace_back(lane_.shared_baton[device], state_.turn);
        } else {
            state_.baton_device = device;
            state_.baton_timeline = lane_.plain_baton[device];
            batches.back().signals.emplace_back(state_.baton_timeline, state_.turn);
        }
        const bool has_other_witness = exportable && !by_fence && one_in(2);
        if (has_other_witness) {
            command.witness_device = below(device_count);
            command.witness = share(command, command.witness_device);
        }
        lane_.mailboxes[1 - side_].put(state_);
        submit(command, batches);
    }

    void finish(const Submitted &command)
    {
        SharedGpu &gpu = gpus_[command.witness_device];
        expect_result(gpu.wait(command.witness), "a wait for a fence");
        expect_count(command.count, "a poll of a batch before a fence");
        insist(command.sync_fd.get() == -1 || poll_events(command.sync_fd) == POLLIN,
               "a semaphore's sync fd is behind its fence");
        if (command.witness != command.fence) {
            expect_result(gpu.reset(command.witness), "a reset");
            expect_result(gpu.status(command.witness), "a poll after a reset", VK_NOT_READY);
            gpu.end(command.witness);
        }
        gpus_[command.device].end(command.fence);
    }

    /* No command has blocked behind the gate, and none has finished. */
    void open_gate()
    {
        for (const Submitted &command : submitted_)
            expect_result(gpus_[command.witness_device].status(command.witness),
                          "a poll of work that cannot have run", VK_NOT_READY);
        const unsigned device = below(device_count);
        count_call();
        signal_from_host(gpus_[device], {gate_[device], gate_value_});
    }

    void take_turn()
    {
        const bool gated = one_in(4);
        unsigned device = below(device_count);
        Points next_waits;
        if (gated)
            next_waits.emplace_back(gate_[device], ++gate_value_);
        /* Where the driver has semaphore sync fds itself, their export would wait for the gate. */
        const auto link_count = static_cast<unsigned>(gated ? Link::sync_fd : Link::count);
        for (unsigned left = below(longest_chain); left > 0; left--) {
            const unsigned next_device = below(device_count);
            next_waits =
                submit_link(device, next_device, next_waits, static_cast<Link>(below(link_count)));
            device = next_device;
        }
        submit_baton(device, next_waits);
        if (gated)
            open_gate();
        std::shuffle(submitted_.begin(), submitted_.end(), random_);
        for (const Submitted &command : submitted_)
            finish(command);
        submitted_.clear();
    }

    Gpus &gpus_;
    Lane &lane_;
    const unsigned side_;
    std::mt19937_64 random_;
    Handover state_;
    std::vector<Submitted> submitted_;
    std::array<PerDevice<LinkEnds>, longest_chain - 1> ends_ = {};
    const PerDevice<VkSemaphore> gate_;
    uint64_t gate_value_ = 0;
};

/* For this thread, and those that it starts. */
void pin_to_cores(int wanted)
{
    cpu_set_t allowed;
    cpu_set_t chosen;
    CPU_ZERO(&chosen);
    ASSERT_EQ(sched_getaffinity(0, sizeof allowed, &allowed), 0);
    for (int core = 0; core < CPU_SETSIZE && CPU_COUNT(&chosen) < wanted; core++) {
        if (CPU_ISSET(core, &allowed))
            CPU_SET(core, &chosen);
    }
    if (CPU_COUNT(&chosen) < wanted)
        std::cerr << "There is only one core, so this runs on one.\n";
    ASSERT_EQ(sched_setaffinity(0, sizeof chosen, &chosen), 0);
}

} // namespace

CHILD_PROCESS(stress)
{
    pin_to_cores(static_cast<int>(parent.receive()));
    const uint64_t call_limit = number_from("FENCEWATCH_STRESS_CALLS", 30000);
    Gpus gpus;
    std::deque<Lane> lanes;
    std::deque<Player> players;
    for (unsigned i = 0; i < 2 * lane_count; i++) {
        Lane &lane = i % 2 ? lanes.back() : lanes.emplace_back(gpus);
        players.emplace_back(gpus, lane, i % 2, first_seed() * 2 * lane_count + i);
    }
    std::vector<std::thread> threads;
    threads.reserve(players.size());
    for (Player &player : players)
        threads.emplace_back([&player, call_limit] { player.play(call_limit); });
    for (std::thread &thread : threads)
        thread.join();
    EXPECT_GE(calls_made, call_limit);
}

static int stress_on(uint64_t cores)
{
    Child child("stress");
    child.send(cores);
    return child.wait();
}

TEST(Stress, OnOneCore)
{
    EXPECT_EQ(stress_on(1), 0);
}

TEST(Stress, OnTwoCores)
{
    EXPECT_EQ(stress_on(2), 0);
}
