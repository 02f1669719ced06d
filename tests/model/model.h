/* The reference model: the specification's fences, in a form that is easy to check by eye. It
 * shares no code with the layer or the driver.
 *
 * It keeps three things apart. What is true decides each call's result. What the program could
 * know, which graph.h derives, decides whether a call is legal. What a layer can prove decides
 * whether a violation must be reported. A call that is neither legal nor provably wrong is never
 * played. */
#pragma once

#include "graph.h"

#include <memory>
#include <optional>
#include <string_view>

namespace model
{

/* A rule, and the evidence by which a layer can tell that it was broken. */
struct Violation {
    std::string_view rule, evidence;

    bool operator==(const Violation &that) const
    {
        return rule == that.rule && evidence == that.evidence;
    }
};

/* Every violation that the model can find on this platform. */
const std::vector<Violation> &violation_kinds();

struct Verdict {
    enum {
        Unplayable,
        Legal,
        Provable
    } kind;
    Violation violation;
};

/* A step as it is to be played, and what must come of it. */
struct Expectation {
    Step step;
    VkResult result; /* of a legal step */
    Violation violation;
    unsigned name; /* the number in the Windows name that the step uses, or 0 */
};
using Script = std::vector<Expectation>;

/* The steps that can be played. A violation changes nothing, since the test skips the call. */
Script interpret(const Sequence &);

/* The least that the layer promises to have room for. */
constexpr unsigned remembered_exports = 64;

struct Payload {
    Operation *signal = nullptr; /* the latest, unless it was reset since */
    unsigned changes = 1;        /* of `signal` */
    VkFlags export_types = 0;
    unsigned physical = 0;
    unsigned name = 0;
    bool shared = false, held_by_peer = false;

    bool signaled() const { return signal && signal->done; }
    void set(Operation *next)
    {
        signal = next;
        changes++;
    }
};

/* A layer's knowledge of a payload, which lasts while fences hold it. */
struct Record {
    bool saw_creation;
};

struct Slot {
    std::shared_ptr<Payload> payload;
    std::shared_ptr<Record> record;
    VkFlags imported_as = 0;
    bool acquired = false;
    bool uncertain = false;        /* drivers differ on its state */
    unsigned seen_signaled_at = 0; /* Payload::changes when this handle was last seen signaled */
};

inline Slot new_slot(const Payload &payload, bool saw_creation)
{
    return {std::make_shared<Payload>(payload), std::make_shared<Record>(Record{saw_creation})};
}

struct Fence {
    bool live = false, destroyed = false, nt_exported = false;
    Slot permanent, temporary;
    Operation *own = nullptr; /* the signal operation that this handle was last given to */
    const Operation *witnessed_by = nullptr; /* a layer can tell whether this is done */
    /* An export by reference may have dropped a temporary payload, and a further one may then have
     * shared the permanent payload. */
    bool current_is_unknown = false, may_be_shared = false;

    Slot &current() { return temporary.payload ? temporary : permanent; }
    const Slot &current() const { return temporary.payload ? temporary : permanent; }
    Payload &payload() const { return *current().payload; }
};

/* An fd or HANDLE that the program holds. A sync fd has a payload of its own. */
struct Handle {
    VkFlags type;
    std::shared_ptr<Payload> payload;
    std::weak_ptr<Record> record;
    bool remembered; /* it is among the exports that a layer has room for */
};

struct Semaphore {
    std::shared_ptr<Timeline> timeline; /* null for a binary one */
    Operation *signal = nullptr;        /* binary: the one that no wait has taken yet */
    Operation *last_signal = nullptr;   /* the latest by a queue */
    unsigned last_queue = 0;
    std::vector<Operation *> users;
    /* The last of them, unless a sync fd export has acted as a wait since. */
    Operation *last_use = nullptr;
    bool nt_exported = false;
    bool shared = false, temporary = false, from_sync_fd = false;
};

struct Image {
    bool held = false;
    Operation *last_acquire = nullptr;
    Edge last_present = {nullptr, Proof::None, true};
};

struct Swapchain {
    Image images[image_count];
    Operation *last_present = nullptr;
    std::map<uint64_t, Edge> presents_by_id;
};

struct Queue {
    WorkList work, presents;
    Operation *last_submitted = nullptr;        /* not counting sparse binding */
    std::deque<const Operation *> last_batches; /* of the latest submits */
    bool has_sparse_semaphores = false;
};

struct Device {
    Queue queues[queue_count];
    Semaphore semaphores[semaphore_count];
    Swapchain swapchains[swapchain_count];
    WorkList acquires, events;
    uint64_t presents = 0;
    bool lost = false;
    /* A layer must record a signal before the call, and need not undo that exactly if it fails. */
    bool a_signal_failed = false;
};

/* Whether a driver in automatic mode gets to it without the test's help. */
inline bool runs_by_itself(const Operation &operation)
{
    return operation.done || queues_work(operation.source);
}

class Model
{
public:
    explicit Model(const World &driver);
    Model(const Model &) = delete;
    Model &operator=(const Model &) = delete;

    /* The rest take only steps that this has returned, in the present state. */
    Step resolve(Step) const;
    Verdict judge(const Step &) const;
    VkResult apply(const Step &); /* the step must be legal */
    unsigned name_used_by(const Step &) const;
    /* Whether the fence has a signal operation that the host could know to be complete. */
    bool could_be_known(unsigned fence) const;

private:
    /* rules.cpp */
    Verdict judge_create(const Step &) const;
    Verdict judge_fence_handles(const Step &) const;
    Verdict judge_idle(const Step &, unsigned index) const;
    Verdict judge_reset(const Step &) const;
    Verdict judge_wait(const Step &) const;
    Verdict judge_signal(const Step &) const;
    Verdict judge_export(const Step &) const;
    Verdict judge_import(const Step &) const;
    Verdict judge_imported_handle(const Step &) const;
    Verdict judge_without_fence(const Step &) const;
    Verdict judge_with_fence(const Step &) const;
    Verdict judge_unseen(const Step &) const;
    bool is_held(const Payload &) const;
    bool can_drain(const Queue &) const;

    /* effects.cpp */
    VkResult perform(const Step &);
    void create(const Step &);
    VkResult wait(const Step &);
    void idle(Queue &);
    void finish_all(bool with_events);

    /* queues.cpp */
    void resolve_images(Step &) const;
    bool can_wait_for_present(const Step &) const;
    void give_to_fence(const Step &, Operation *signal);
    Operation *append_work(const Step &);
    void submit(const Step &);
    void present(const Step &);
    void acquire(const Step &);
    VkResult wait_for_present(const Step &);

    /* semaphores.cpp */
    Semaphore new_semaphore(unsigned index, uint64_t initial_value);
    void resolve_batch(const Step &, Batch &, unsigned &used) const;
    void resolve_semaphores(Step &) const;
    bool can_wait_for_semaphores(const Step &) const;
    void add_waits(const Step &, const Batch &, Operation &);
    void add_signals(const Step &, const Batch &, Operation &);
    VkResult wait_for_semaphores(const Step &);
    void share_semaphore(Semaphore &);
    void signal_from_host(const Step &, Timeline &);
    void transfer_sync_fd(const Step &, Semaphore &);
    void use_semaphore(const Step &);

    /* semaphore_rules.cpp */
    bool is_over(const Operation &) const;
    Verdict judge_semaphore_idle(const Step &, std::string_view rule) const;
    bool awaits_unsubmitted(const Queue &) const;
    Verdict judge_sync_fd_export(const Step &) const;
    Verdict judge_semaphore_export(const Step &) const;
    Verdict judge_semaphore_source(const Step &) const;
    Verdict judge_semaphore_import(const Step &) const;
    Verdict judge_one_semaphore(const Step &) const;

    /* sharing.cpp */
    void export_reference(const Step &);
    void export_handle(const Step &);
    void import_handle(const Step &);
    void peer_export(const Step &);
    void perform_unseen(const Step &);

    World world;
    Graph graph;
    Device devices[device_count];
    Fence fences[fence_count];
    std::optional<Handle> handles[handle_count];
    WorkList peer_work;
    unsigned names = 0, exports = 0;
};

} // namespace model
