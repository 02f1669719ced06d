/* What the robustness suites share. */
#pragma once

#include "harness/harness.hpp"
#include "harness/text.hpp"
#include "harness/win32_objects.hpp"
#include "scripted_driver.h"

namespace robustness
{

using namespace harness;

inline constexpr const char *other_device_rule = fd_or_win32(
    "VUID-VkImportFenceFdInfoKHR-fd-01541", "VUID-VkImportFenceWin32HandleInfoKHR-handle-01539");
inline constexpr const char *reset_pending_rule = "VUID-vkResetFences-pFences-01123";
inline constexpr const char *submit_signaled_rule = "VUID-vkQueueSubmit-fence-00063";

inline constexpr size_t most_records = 256; /* of one process */

/* Puts the scripted driver back to its defaults, but with work that completes by itself. */
scripted::Driver &fresh_driver();

/* The validation layer alone on the scripted driver, which accepts any process's handles. */
Options validation_only();
/* Both layers on the scripted driver. */
Options emulated();

/* A device whose UUID differs from that of Gpu(validation_only()). */
std::unique_ptr<Gpu> foreign_gpu(const Options &options = validation_only());

/* Imports a handle that came from a foreign_gpu(). True if the layer reported that, and false if it
 * let the import pass; anything else fails the test. */
bool knows_origin(Gpu &gpu, const Handle &handle);

/* Causes one report of submit_signaled_rule, if the messenger or the settings skip the call. */
void submit_signaled(Gpu &gpu, VkFence signaled);

/* A legal life of two fences that share a payload. */
void share_a_frame(Gpu &gpu, uint32_t queue = 0);

/* Calls `step` on a thread of its own, from before the constructor returns until the end of the
 * scope. */
class Meanwhile
{
public:
    explicit Meanwhile(const std::function<void()> &step)
        : thread_([this, step] {
              for (; !stop_; started_ = true) {
                  step();
                  std::this_thread::yield();
              }
          })
    {
        while (!started_)
            std::this_thread::yield();
    }
    ~Meanwhile()
    {
        stop_ = true;
        thread_.join();
    }
    Meanwhile(const Meanwhile &) = delete;
    Meanwhile &operator=(const Meanwhile &) = delete;

private:
    std::atomic<bool> started_{false}, stop_{false};
    std::thread thread_;
};

bool is_inheritable(RawHandle handle);

#ifndef _WIN32
/* Until the end of the scope, the loader takes the layers' copies that allocate through
 * allocator.hpp. */
class CountedLayers
{
public:
    CountedLayers();

private:
    TemporaryFolder folder_;
    ScopedVariable variable_{"VK_ADD_LAYER_PATH", folder_.path()};
};

/* Runs `body` in a fork of this process, and expects it to pass within a minute. */
void in_fork(const std::function<void()> &body);

/* From now on a system call fails in this thread: always, or if its second argument is `command`.
 */
void deny(long system_call, std::optional<uint32_t> command = {});
#endif

/* An empty home for the cross-process record, which children share, until the end of the scope. */
class RecordFolder
{
public:
    RecordFolder() { fresh_driver(); }

    const std::string &home() const { return home_.path(); }
    std::string folder() const;
    std::vector<std::string> files() const;
    /* These three need there to be exactly one file. */
    std::string file() const;
    std::string read() const;
    void overwrite(const std::string &bytes) const;

private:
    TemporaryFolder home_;
    ScopedVariable variable_{fd_or_win32("XDG_RUNTIME_DIR", "TMP"), home_.path()};
};

/* A child process with a foreign_gpu(). */
class Exporter : public Child
{
public:
    /* A `process` of a test's own ends in serve_exports(). */
    explicit Exporter(const std::string &process = "exporter") : Child(process) {}
    ~Exporter();

    Handle export_new_fence();
    void destroy_fences();
    void kill();

private:
    bool killed_ = false;
};

void serve_exports(Parent &parent);

} // namespace robustness
