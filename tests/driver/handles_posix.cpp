/* Opaque fds and sync fds. Each carries a Tag, so the driver needs neither a copy of an fd nor
 * kcmp() to recognise it. A memfd holds the tag as its contents. A timerfd, which has the shared
 * anonymous inode and can be made readable like a sync file, holds it as its interval. */
#include "state.h"

#include <fcntl.h>
#include <optional>
#include <poll.h>
#include <sys/mman.h>
#include <sys/timerfd.h>
#include <unistd.h>

namespace scripted
{
namespace
{

constexpr HandleType opaque_fd = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr HandleType sync_fd = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;

struct Tag {
    uint32_t id, type, process;
};

/* Keeps the interval so long that the timer never fires twice. */
constexpr time_t base_seconds = 1 << 30;
constexpr uint32_t type_values = 16;

itimerspec timer_of(const Tag &tag)
{
    return {{base_seconds + tag.id, static_cast<long>(tag.process) * type_values + tag.type}, {}};
}

int create_fd(const Tag &tag, bool anonymous)
{
    const itimerspec timer = timer_of(tag);
    const int fd = anonymous ? timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC)
                             : memfd_create("scripted fence", MFD_CLOEXEC);
    if (fd < 0)
        return -1;
    if (anonymous ? timerfd_settime(fd, 0, &timer, nullptr) == 0 : write(fd, &tag, sizeof tag) > 0)
        return fd;
    close(fd);
    return -1;
}

std::optional<Tag> read_tag(int fd)
{
    itimerspec timer{};
    if (timerfd_gettime(fd, &timer) == 0) {
        const auto rest = static_cast<uint32_t>(timer.it_interval.tv_nsec);
        return Tag{static_cast<uint32_t>(timer.it_interval.tv_sec - base_seconds),
                   rest % type_values, rest / type_values};
    }
    Tag tag{};
    return pread(fd, &tag, sizeof tag, 0) == sizeof tag ? std::optional(tag) : std::nullopt;
}

/* False if the program has closed the fd behind the driver's back. */
bool make_readable(int fd, const Tag &tag)
{
    const std::optional<Tag> found = read_tag(fd);
    itimerspec timer = timer_of(tag);
    timer.it_value.tv_nsec = 1;
    if (!found || found->id != tag.id || timerfd_settime(fd, TFD_TIMER_ABSTIME, &timer, nullptr))
        return false;
    pollfd expiry = {fd, POLLIN, 0};
    while (poll(&expiry, 1, -1) < 0 && errno == EINTR) {
    }
    return true;
}

/* Only a pending signal is published, so a sync fd whose id is not found is signaled. */
VkResult export_copy(const SignalRef &signal, int *fd)
{
    if (!signal)
        return VK_ERROR_UNKNOWN;
    *fd = -1;
    if (signal->done() && options().export_signaled_as_minus_one)
        return VK_SUCCESS;
    const Tag tag = {signal->done() ? 0 : publish(new_payload(signal)), sync_fd,
                     static_cast<uint32_t>(getpid())};
    *fd = create_fd(tag, true);
    if (*fd < 0)
        return VK_ERROR_TOO_MANY_OBJECTS;
    if (signal->done()) {
        make_readable(*fd, tag);
        return VK_SUCCESS;
    }
    const int kept = fcntl(*fd, F_DUPFD_CLOEXEC, 0);
    signal->when_done.emplace_back([kept, tag] {
        state().exported.erase(tag.id);
        if (make_readable(kept, tag))
            close(kept);
    });
    return VK_SUCCESS;
}

PayloadRef payload_of(int fd, HandleType type)
{
    if (type == sync_fd && fd == -1)
        return new_payload(done_signal());
    const std::optional<Tag> tag = read_tag(fd);
    if (!tag || tag->type != static_cast<uint32_t>(type))
        return nullptr;
    if (tag->process != static_cast<uint32_t>(getpid()))
        return new_payload();
    PayloadRef found = find_published(tag->id);
    if (type == opaque_fd)
        return found;
    return new_payload(found ? found->signal : done_signal());
}

/* Lets other threads in, so the fence must be looked up again afterwards. */
void block_while_empty(Call &call, const PayloadRef &payload)
{
    const auto end = std::chrono::system_clock::now() +
                     std::chrono::nanoseconds(options().longest_blocked_export);
    if (state().changed.wait_until(call.lock, end, [&] { return payload->signal != nullptr; }))
        return;
    state().counts.hangs++;
    call.result = VK_ERROR_UNKNOWN;
}

VKAPI_ATTR VkResult VKAPI_CALL get_fd(VkDevice device, const VkFenceGetFdInfoKHR *info, int *fd)
{
    Call call("vkGetFenceFdKHR", from(device));
    Fence *fence = call.fence(info->fence);
    if (call.result == VK_SUCCESS && info->handleType == sync_fd && options().empty_export_blocks) {
        block_while_empty(call, PayloadRef(fence->payload()));
        fence = call.fence(info->fence);
    }
    if (call.result == VK_SUCCESS)
        call.result = export_payload(fence->payload(), info->handleType, fd);
    if (call.result != VK_SUCCESS)
        return call.result;
    if (info->handleType != sync_fd) {
        fence->exported_by_reference();
        return VK_SUCCESS;
    }

    fence->own_signal = nullptr;
    if (!fence->temporary.get() || options().export_resets_restored_payload)
        fence->permanent.get()->signal = nullptr;
    fence->temporary.set(nullptr);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL import_fd(VkDevice device, const VkImportFenceFdInfoKHR *info)
{
    Call call("vkImportFenceFdKHR", from(device));
    Fence *fence = call.fence(info->fence);
    call.check_importable(info->handleType);
    if (call.result != VK_SUCCESS)
        return call.result;
    const PayloadRef payload = payload_of(info->fd, info->handleType);
    if (!payload || payload->counter)
        return options().refusal;
    fence->import(payload, info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT);
    if (info->fd >= 0)
        close(info->fd);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL get_semaphore_fd(VkDevice device,
                                                const VkSemaphoreGetFdInfoKHR *info, int *fd)
{
    Call call("vkGetSemaphoreFdKHR", from(device));
    Semaphore *semaphore = call.semaphore(info->semaphore);
    if (call.result != VK_SUCCESS)
        return call.result;
    if (info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT)
        return export_payload(semaphore->payload(), opaque_fd, fd);
    const std::shared_ptr<Counter> &counter = semaphore->payload()->counter;
    if (info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT || semaphore->timeline)
        return VK_ERROR_UNKNOWN;
    const VkResult result =
        export_copy(WorkList::signal_at({counter, counter->binary_waits + 1}), fd);
    if (result == VK_SUCCESS)
        semaphore->next_wait(0);
    return result;
}

PayloadRef semaphore_payload_of(int fd, VkExternalSemaphoreHandleTypeFlagBits type)
{
    if (type == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT) {
        PayloadRef payload = payload_of(fd, opaque_fd);
        return payload && payload->counter ? payload : nullptr;
    }
    const PayloadRef copy =
        type == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT ? payload_of(fd, sync_fd) : nullptr;
    return copy ? new_semaphore_payload({0, 1, 0, copy->signal}) : nullptr;
}

VKAPI_ATTR VkResult VKAPI_CALL import_semaphore_fd(VkDevice device,
                                                   const VkImportSemaphoreFdInfoKHR *info)
{
    Call call("vkImportSemaphoreFdKHR", from(device));
    Semaphore *semaphore = call.semaphore(info->semaphore);
    if (call.result != VK_SUCCESS)
        return call.result;
    const PayloadRef payload = semaphore_payload_of(info->fd, info->handleType);
    if (!payload)
        return options().refusal;
    semaphore->import(payload, info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT);
    if (info->fd >= 0)
        close(info->fd);
    return VK_SUCCESS;
}

} // namespace

VkResult export_payload(const PayloadRef &payload, HandleType type, int *fd)
{
    if (type == sync_fd)
        return export_copy(payload->signal, fd);
    if (type != opaque_fd)
        return VK_ERROR_UNKNOWN;
    *fd = create_fd({publish(payload), opaque_fd, static_cast<uint32_t>(getpid())},
                    options().anonymous_fds);
    return *fd < 0 ? VK_ERROR_TOO_MANY_OBJECTS : VK_SUCCESS;
}

void payload_created(Payload &, const void *) {}

void payload_released(Payload &) {}

icd::Commands handle_commands()
{
    return {ICD_COMMAND(vkGetFenceFdKHR, get_fd), ICD_COMMAND(vkImportFenceFdKHR, import_fd),
            ICD_COMMAND(vkGetSemaphoreFdKHR, get_semaphore_fd),
            ICD_COMMAND(vkImportSemaphoreFdKHR, import_semaphore_fd)};
}

} // namespace scripted
