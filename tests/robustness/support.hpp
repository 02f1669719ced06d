/* What the robustness suites share. */
#pragma once

#include "harness/harness.hpp"
#include "scripted_driver.h"

namespace robustness
{

using namespace harness;

inline constexpr const char *other_device_rule = fd_or_win32(
    "VUID-VkImportFenceFdInfoKHR-fd-01541", "VUID-VkImportFenceWin32HandleInfoKHR-handle-01539");
inline constexpr const char *reset_pending_rule = "VUID-vkResetFences-pFences-01123";
inline constexpr const char *submit_signaled_rule = "VUID-vkQueueSubmit-fence-00063";

/* Puts the scripted driver back to its defaults, but with work that completes by itself. */
scripted::Driver &fresh_driver();

/* The validation layer alone on the scripted driver, which accepts any process's handles. */
Options alone();
/* Both layers on the scripted driver. */
Options emulated();

/* A device whose UUID differs from that of Gpu(alone()). */
std::unique_ptr<Gpu> foreign_gpu(const Options &options = alone());

/* Imports a handle that came from a foreign_gpu(). True if the layer reported that, and false if it
 * let the import pass; anything else fails the test. */
bool knows_origin(Gpu &gpu, const Handle &handle);

/* Causes one report of submit_signaled_rule, if the messenger or the settings skip the call. */
void submit_signaled(Gpu &gpu, VkFence signaled);

/* Runs body(0) to body(count - 1) at once, each on a thread. */
void on_threads(unsigned count, const std::function<void(unsigned)> &body);

size_t count_of(const std::string &text, const std::string &part);

/* The process's open fds or NT handles. */
std::set<RawHandle> open_handles();
bool is_inheritable(RawHandle handle);

/* An empty home for the cross-process record, which children share, until the end of the scope. */
class Board
{
public:
    Board() { fresh_driver(); }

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
