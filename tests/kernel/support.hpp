/* What the tests in the guest share: the two drivers, and work that really stays pending. */
#pragma once

#include "fake_gpu.h"
#include "harness/harness.hpp"
#include "objects.h"

namespace harness
{

inline constexpr const char *invalid_fd = "UNASSIGNED-VkImportFenceFdInfoKHR-fd-invalid";
inline constexpr const char *not_exportable = "VUID-VkFenceGetFdInfoKHR-handleType-01453";
inline constexpr const char *no_signal = "VUID-VkFenceGetFdInfoKHR-handleType-01454";
inline constexpr const char *reset_in_use = "VUID-vkResetFences-pFences-01123";
inline constexpr const char *submit_signaled = "VUID-vkQueueSubmit-fence-00063";

enum class Driver {
    lavapipe,            /* sync fds only; an export waits for the device to be idle */
    radv,                /* sync fds and opaque fds, on DRM syncobjs */
    lavapipe_without_fds /* as on a machine that has no /dev/udmabuf */
};

enum class Layers {
    none,
    validation,
    validation_and_emulation
};

struct Stack {
    Driver driver;
    Layers layers = Layers::validation;
};
/* Names the cases of a TEST_P. */
std::ostream &operator<<(std::ostream &stream, const Stack &stack);

/* A new device. Devices of one stack share an instance, which takes seconds to make in the guest.
 */
class RealGpu : public Gpu
{
public:
    explicit RealGpu(Stack stack);

    /* One batch with a command buffer, which RADV gives to the kernel as a job. */
    VkResult run(VkFence fence, Point signal = {}, Point wait = {});

    void signal_timeline(Point point) { signal_from_host(*this, point); }
    void wait_timeline(Point point) { harness::wait_all(*this, {point}); }

    VkSemaphore exportable_semaphore() { return semaphore(semaphore_type(true)); }
    Handle export_semaphore(VkSemaphore from) { return Gpu::export_semaphore(from, true); }
    /* A new binary semaphore, with this sync fd as its temporary payload. */
    VkSemaphore import_semaphore(Handle fd);

    /* A new fence, with this sync fd as its temporary payload. */
    VkFence import_fence(Handle fd);
    /* Imports an fd that must be refused and left open, and returns the text of the one report.
     * What Mesa itself tells the messenger is left out. */
    std::string refused_import(HandleType type, const Handle &fd);
    /* A new fence that shares the permanent payload of `shared`. */
    VkFence share(VkFence shared);

    VkCommandBuffer commands() const { return commands_.buffer(); }

private:
    Commands commands_;
};

/* A kernel sync file that is pending until signal() or the end of the scope. */
class PendingFile
{
public:
    PendingFile() : file_(pending_sync_file(&id_)) {}
    ~PendingFile() { signal(); }
    PendingFile(const PendingFile &) = delete;
    PendingFile &operator=(const PendingFile &) = delete;

    Handle fd() const { return file_.duplicate(); }
    void signal();

private:
    uint32_t id_ = 0;
    Handle file_;
};

/* Keeps all later work on the queue pending, until signal() or the end of the scope. Unlike a Gate,
 * it lets RADV hand that work to the kernel, so that a pending sync fd can be exported. */
class BusyQueue : public PendingFile
{
public:
    explicit BusyQueue(RealGpu &gpu) { gpu.run(VK_NULL_HANDLE, {}, {gpu.import_semaphore(fd())}); }
};

Handle merged(const Handle &first, const Handle &second);

/* The fixture of the cases that hold for both drivers, with the validation layer alone. */
class BothDrivers : public testing::TestWithParam<Stack>
{
protected:
    RealGpu gpu{GetParam()};
};

class Radv : public testing::Test
{
protected:
    RealGpu gpu{{Driver::radv}};
};

class Lavapipe : public testing::Test
{
protected:
    RealGpu gpu{{Driver::lavapipe}};
};

} // namespace harness
