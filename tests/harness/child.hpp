/* Real child processes: the test executable, started again to run one function.
 *
 *     CHILD_PROCESS(importer)
 *     {
 *         Gpu gpu;
 *         gpu.import_reference(gpu.fence(), parent.receive_handle());
 *     }
 *     ...
 *         Child child("importer");
 *         child.send_handle(gpu.export_reference(fence));
 *
 * Expectations work in the child, and its failures fail the parent's test. It gets the parent's
 * environment as it is at the start. */
#pragma once

#include "harness/system.hpp"

#include <vector>

#define CHILD_PROCESS(name)                                                                        \
    static void name##_child(::harness::Parent &parent);                                           \
    static const bool name##_registered = ::harness::register_child(#name, name##_child);          \
    static void name##_child([[maybe_unused]] ::harness::Parent &parent)

namespace harness
{

/* The other process. Each side must receive what the other sent, in the same order; receiving
 * blocks. Both throw if the other process has gone. */
class Peer
{
public:
    void send(uint64_t number = 0);
    uint64_t receive();
    void send_text(const std::string &text);
    std::string receive_text();
    /* By SCM_RIGHTS or DuplicateHandle. The sender keeps its own. */
    void send_handle(const Handle &handle);
    Handle receive_handle();

protected:
    void write(const void *bytes, size_t size);
    void read(void *bytes, size_t size);

    Handle input_, output_;
    Handle process_; /* Windows only */
};

class Parent : public Peer
{
public:
    /* Takes what Child put on the command line: the channel, then the inherited handles. */
    explicit Parent(const std::vector<uint64_t> &handles);

    std::vector<Handle> inherited;
};

class Child : public Peer
{
public:
    /* The child finds `inherited` in parent.inherited. */
    explicit Child(const std::string &name, const std::vector<RawHandle> &inherited = {});
    ~Child() { join(); }
    Child(const Child &) = delete;
    Child &operator=(const Child &) = delete;

    /* Hangs up, waits for the child's end, and fails the test unless it passed. */
    void join();
    /* Hangs up, waits, and returns the exit code: on Linux, 128 plus the signal that ended it. */
    int wait();
    /* Ends it at once, with no clean-up, and waits. */
    void kill();

    uint32_t id() const { return id_; }

private:
    uint32_t id_ = 0;
    bool running_ = true;
};

/* For the macro and main(). */
inline constexpr const char *child_flag = "--child-process";
using ChildFunction = void (*)(Parent &);
bool register_child(const char *name, ChildFunction function) noexcept;
int run_child(const std::string &name, const std::vector<uint64_t> &handles);

} // namespace harness
