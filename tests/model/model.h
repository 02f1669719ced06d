/* The reference model: the specification's fences, in a form that is easy to check by eye. It
 * shares no code with the layer or the driver.
 *
 * It keeps three things apart. What is true decides each call's result. What the program knows
 * decides whether a call is legal. What a layer can prove decides whether a violation must be
 * reported. A call that is neither legal nor provably wrong is never played. */
#pragma once

#include "sequence.h"

#include <deque>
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

struct Operation;
using Lane = std::deque<Operation>; /* completes in order */

/* A batch or a fence signal operation. */
struct Operation {
    Action source;
    Lane *lane;
    Operation *waits_for = nullptr; /* a batch on another queue */
    Operation *batch = nullptr;     /* of a fence: its own batch, if that signals a semaphore */
    bool done = false;
    bool known = false;      /* the program has learnt that it is done */
    bool knowable = false;   /* it could have, unseen by a layer */
    bool looks_done = false; /* a wait suggested so, perhaps through another's signal */
    bool witnessed = false;
};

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

struct Queue {
    Lane work, presents;
    Operation *last_semaphore = nullptr;
    unsigned witnesses = 0;
};

struct Device {
    Queue queues[queue_count];
    Lane acquires, events;
    bool lost = false;
};

class Model
{
public:
    explicit Model(const World &driver) : world(driver) {}
    Model(const Model &) = delete;
    Model &operator=(const Model &) = delete;

    Verdict judge(const Step &) const;
    VkResult apply(const Step &); /* the step must be legal */
    unsigned name_used_by(const Step &) const;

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
    Verdict judge_unseen(const Step &) const;
    bool is_held(const Payload &) const;

    /* effects.cpp */
    VkResult perform(const Step &);
    void create(const Step &);
    VkResult wait(const Step &);
    void submit(const Step &);
    void idle(Queue &);
    void finish_all(bool with_events);
    Operation *finished_operation();

    /* sharing.cpp */
    void export_handle(const Step &);
    void import_handle(const Step &);
    void peer_export(const Step &);
    void perform_unseen(const Step &);

    World world;
    Device devices[device_count];
    Fence fences[fence_count];
    std::optional<Handle> handles[handle_count];
    Lane peer_work, finished;
    unsigned names = 0, exports = 0;
};

} // namespace model
