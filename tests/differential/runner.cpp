#include "runner.h"

#include "false_alarms.h"

#include "harness/batches.hpp"
#include "harness/handles.hpp"
#include "harness/semaphore_handles.hpp"

#include <thread>

namespace differential
{
namespace
{

using harness::long_timeout;
using harness::require;
using harness::structure;

constexpr size_t most_images_held = 2;
constexpr const char *no_signal = "the semaphore has no signal to export";
constexpr const char *in_use_rules[] = {"00064", "01120", "01123", "01142",
                                        "01463", "04895", "07759", "10066"};

bool contains(const std::string &text, const char *part)
{
    return text.find(part) != std::string::npos;
}

VKAPI_ATTR VkBool32 VKAPI_CALL on_error(VkDebugUtilsMessageSeverityFlagBitsEXT,
                                        VkDebugUtilsMessageTypeFlagsEXT,
                                        const VkDebugUtilsMessengerCallbackDataEXT *data,
                                        void *stack)
{
    std::string id = data->pMessageIdName ? data->pMessageIdName : "";
    if (!contains(id, "fence") && !contains(id, "Fence") && !contains(id, "SemaphoreFd") &&
        !contains(id, "SemaphoreGetFd"))
        return VK_FALSE;
    /* The Khronos layer gives the last of these for all three. */
    if (contains(id, "01134") || contains(id, "01135") || contains(id, "03254"))
        id = no_signal;
    static_cast<Stack *>(stack)->errors.insert(id);
    return VK_TRUE;
}

/* Repeats a call that must end in VK_SUCCESS. */
void until_success(const std::function<VkResult()> &call)
{
    const auto end = std::chrono::steady_clock::now() + std::chrono::nanoseconds(long_timeout);
    for (VkResult result = call(); result != VK_SUCCESS; result = call()) {
        if (result < VK_SUCCESS || std::chrono::steady_clock::now() > end)
            throw std::runtime_error("a wait ended with " + std::to_string(result));
        std::this_thread::yield();
    }
}

void poll_until_signaled(const harness::Handle &fd)
{
    if (fd.get() != -1 && !becomes_signaled(fd))
        throw std::runtime_error("a sync fd was never signaled");
}

bool is_submit(Command command)
{
    return command == Command::Submit || command == Command::Submit2;
}

} // namespace

bool says_in_use(const std::string &id)
{
    return std::any_of(std::begin(in_use_rules), std::end(in_use_rules),
                       [&](const char *rule) { return contains(id, rule); });
}

Stack::Stack(const harness::Options &options, bool present_fences, bool sync_fds)
    : gpu(options), has_present_fences(present_fences), has_sync_fds(sync_fds)
{
    auto info = structure<VkDebugUtilsMessengerCreateInfoEXT>(
        VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT);
    info.messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
    info.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
    info.pfnUserCallback = on_error;
    info.pUserData = this;
    require(gpu.vk.CreateDebugUtilsMessengerEXT(gpu.instance->handle, &info, nullptr, &messenger),
            "vkCreateDebugUtilsMessengerEXT");
}

Stack::~Stack()
{
    gpu.destroy_device();
    gpu.vk.DestroyDebugUtilsMessengerEXT(gpu.instance->handle, messenger, nullptr);
}

Runner::Runner(Stack &on) : stack(on), gpu(on.gpu), swapchain(on.gpu)
{
    for (Fence &fence : fences)
        fence = create_fence();
    never_signaled = create_fence().handle;
    const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                            VK_SEMAPHORE_TYPE_TIMELINE, 0};
    const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type, 0};
    require(gpu.vk.CreateSemaphore(gpu.device, &info, nullptr, &timeline), "vkCreateSemaphore");
}

Runner::~Runner()
{
    gpu.vk.DeviceWaitIdle(gpu.device);
    for (const Fence &fence : fences) {
        if (fence.will_signal)
            gpu.vk.WaitForFences(gpu.device, 1, &fence.handle, VK_TRUE, long_timeout);
        gpu.vk.DestroyFence(gpu.device, fence.handle, nullptr);
    }
    gpu.vk.DestroyFence(gpu.device, never_signaled, nullptr);
    gpu.vk.DestroySemaphore(gpu.device, timeline, nullptr);
    for (const Semaphore &semaphore : semaphores)
        gpu.vk.DestroySemaphore(gpu.device, semaphore.handle, nullptr);
}

Runner::Fence Runner::create_fence()
{
    const VkExportFenceCreateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr,
                                             harness::sync_fd};
    const VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO,
                                    stack.has_sync_fds ? &exports : nullptr, 0};
    Fence fence;
    require(gpu.vk.CreateFence(gpu.device, &info, nullptr, &fence.handle), "vkCreateFence");
    return fence;
}

VkSemaphore Runner::create_semaphore()
{
    const VkExportSemaphoreCreateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                                 nullptr, harness::by_copy};
    const bool is_exportable = stack.has_sync_fds && operations.size() % 4 != 3;
    const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO,
                                        is_exportable ? &exports : nullptr, 0};
    require(gpu.vk.CreateSemaphore(gpu.device, &info, nullptr, &semaphores.emplace_back().handle),
            "vkCreateSemaphore");
    return semaphores.back().handle;
}

/* Of those whose signal was made. `none` if there are too few. */
size_t Runner::semaphore_of(const Call &call) const
{
    unsigned age = 0;
    for (size_t index = semaphores.size(); index-- > 0;) {
        if (semaphores[index].last_use != none && age++ == call.age)
            return index;
    }
    return none;
}

VkFence Runner::handle_of(const Call &call) const
{
    return call.fence == no_fence ? VK_NULL_HANDLE : fences[call.fence].handle;
}

bool Runner::can_make(const Call &call) const
{
    const Fence fence = call.fence == no_fence ? Fence() : fences[call.fence];
    /* The Khronos layer does not follow an imported payload, and would pass misuse down. */
    if (call.command <= Command::Present && fence.was_imported)
        return false;
    switch (call.command) {
    case Command::Acquire:
        return images.size() < most_images_held;
    case Command::Present:
        return !images.empty() && (stack.has_present_fences || !fence.handle);
    case Command::Wait:
    case Command::PollStatus:
    case Command::WaitAny:
        return fence.will_signal;
    case Command::WaitTimeline:
        return timeline_value > call.age;
    case Command::ExportAndPoll:
        return fence.last_use != Command::Acquire && (fence.will_signal || !fence.was_imported);
    case Command::ExportSemaphoreAndPoll:
    case Command::ImportIntoSemaphore: {
        /* The Khronos layer follows no imported payload, an acquire's included. */
        const size_t index = semaphore_of(call);
        return index != none && is_submit(operations[semaphores[index].last_use].command) &&
               !(semaphores[index].was_imported && call.command != Command::ImportIntoSemaphore);
    }
    default:
        return true;
    }
}

void Runner::submit(const Call &call)
{
    harness::Batch batch;
    if (call.waits && !signaled.empty())
        batch.waits.emplace_back(semaphores[signaled.front()].handle);
    if (call.signals)
        batch.signals.emplace_back(create_semaphore());
    if (call.advances)
        batch.signals.emplace_back(timeline, timeline_value + 1);
    enqueue(gpu, {batch}, handle_of(call), 0,
            call.command == Command::Submit ? harness::Via::submit : harness::Via::submit2);
}

void Runner::acquire(const Call &call)
{
    VkSemaphore semaphore = call.signals ? create_semaphore() : VK_NULL_HANDLE;
    const VkResult result = swapchain.acquire(handle_of(call), semaphore);
    if (result != VK_SUCCESS && stack.errors.empty())
        throw std::runtime_error("an acquire returned " + std::to_string(result));
}

void Runner::present(const Call &call)
{
    VkFence fence = handle_of(call);
    const VkSwapchainPresentFenceInfoEXT with_fence = {
        VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, nullptr, 1, &fence};
    std::vector<VkSemaphore> waits;
    if (call.waits && !signaled.empty())
        waits.push_back(semaphores[signaled.front()].handle);
    present_image(gpu, swapchain.handle, images.front(), waits, fence ? &with_fence : nullptr);
}

void Runner::wait(const Call &call)
{
    const VkFence both[] = {handle_of(call), never_signaled};
    const uint64_t value = timeline_value - call.age;
    until_success([&] {
        uint64_t reached = 0;
        switch (call.command) {
        case Command::Wait:
            return gpu.vk.WaitForFences(gpu.device, 1, both, VK_TRUE, long_timeout);
        case Command::PollStatus:
            return gpu.vk.GetFenceStatus(gpu.device, both[0]);
        case Command::WaitAny:
            return gpu.vk.WaitForFences(gpu.device, 2, both, VK_FALSE, long_timeout);
        case Command::WaitTimeline:
            return wait_semaphores(gpu, {{timeline, value}}, long_timeout);
        case Command::PollCounter:
            REQUIRE_CALL(gpu, vkGetSemaphoreCounterValueKHR, gpu.device, timeline, &reached);
            return reached == timeline_value ? VK_SUCCESS : VK_NOT_READY;
        case Command::QueueIdle:
            return gpu.vk.QueueWaitIdle(gpu.queues[0]);
        default:
            return gpu.vk.DeviceWaitIdle(gpu.device);
        }
    });
}

void Runner::transfer(const Call &call)
{
    const harness::MayFail may_fail;
    if (call.command == Command::ImportSignaled) {
        gpu.import_fd(handle_of(call), harness::sync_fd, -1, harness::temporary);
        return;
    }
    poll_until_signaled(gpu.export_fd(handle_of(call), harness::sync_fd));
}

void Runner::transfer_semaphore(const Call &call)
{
    VkSemaphore semaphore = semaphores[semaphore_of(call)].handle;
    if (call.command == Command::ImportIntoSemaphore) {
        put_handle(gpu, semaphore, harness::Handle(), harness::temporary, harness::by_copy);
        return;
    }
    const harness::GetInfo info = harness::get_info(semaphore, harness::by_copy);
    int fd = -1;
    get_handle(gpu, &info, &fd);
    poll_until_signaled(harness::Handle(fd));
}

std::set<std::string> Runner::make(const Call &call)
{
    stack.errors.clear();
    VkFence fence = handle_of(call);
    if (is_submit(call.command))
        submit(call);
    else if (call.command == Command::Acquire)
        acquire(call);
    else if (call.command == Command::Present)
        present(call);
    else if (call.command == Command::Reset)
        gpu.vk.ResetFences(gpu.device, 1, &fence);
    else if (call.command == Command::Replace)
        gpu.vk.DestroyFence(gpu.device, fence, nullptr);
    else if (call.command == Command::Pause)
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    else if (names_semaphore(call.command))
        transfer_semaphore(call);
    else if (call.command > Command::Pause)
        transfer(call);
    else
        wait(call);
    /* Ours stops at an export's first error. */
    if (stack.errors.size() > 1)
        stack.errors.erase(no_signal);
    if (stack.errors.empty()) {
        record_queued_work(call);
        record_wait(call);
        record_fence(call);
        record_semaphore(call);
    }
    return stack.errors;
}

void Runner::record_queued_work(const Call &call)
{
    const Command command = call.command;
    if (command > Command::Present)
        return;
    const size_t index = operations.size();
    std::vector<size_t> &after = operations.emplace_back(Operation{command, {}}).after;
    if (call.waits && command != Command::Acquire && !signaled.empty()) {
        Semaphore &waited = semaphores[signaled.front()];
        if (!waited.was_imported)
            after.push_back(waited.last_use);
        waited.last_use = index;
        signaled.pop_front();
    }
    if (call.signals && command != Command::Present) {
        signaled.push_back(semaphores.size() - 1);
        semaphores.back().last_use = index;
    }
    if (command == Command::Acquire) {
        images.push_back(last_image());
        after.push_back(last_present_of_image.try_emplace(last_image(), none).first->second);
    } else if (command == Command::Present) {
        after.insert(after.end(), {last_submit, std::exchange(last_present, index)});
        last_present_of_image[images.front()] = index;
        images.pop_front();
    } else {
        after.push_back(std::exchange(last_submit, index));
        if (call.advances)
            timeline_signals.push_back(index);
        timeline_value = timeline_signals.size();
    }
}

/* `reason` is null as long as the Khronos layer can be expected to follow. */
void Runner::learn(size_t index, const char *reason, std::set<size_t> &visited)
{
    if (index == none || !visited.insert(2 * index + (reason != nullptr)).second)
        return;
    Operation &operation = operations[index];
    if (!operation.known_because)
        operation.known_because = reason;
    for (const size_t earlier : operation.after) {
        const bool is_acquire = earlier != none && operations[earlier].command == Command::Acquire;
        learn(earlier, !reason && is_acquire ? false_alarm::through_an_acquire : reason, visited);
    }
}

void Runner::record_wait(const Call &call)
{
    const size_t own = call.fence == no_fence ? none : fences[call.fence].operation;
    const uint64_t value = timeline_value - (call.command == Command::WaitTimeline ? call.age : 0);
    std::set<size_t> visited;
    switch (call.command) {
    case Command::Wait:
    case Command::PollStatus:
        return learn(own, nullptr, visited);
    case Command::WaitAny:
        return learn(own, false_alarm::wait_for_any, visited);
    case Command::ExportAndPoll:
        return learn(own, false_alarm::polled_sync_fd, visited);
    case Command::ExportSemaphoreAndPoll:
        return learn(semaphores[semaphore_of(call)].last_use, false_alarm::polled_sync_fd, visited);
    case Command::WaitTimeline:
    case Command::PollCounter:
        if (value == 0)
            return;
        operations[timeline_signals[value - 1]].known_because = false_alarm::same_calls_semaphore;
        return learn(timeline_signals[value - 1], nullptr, visited);
    case Command::QueueIdle:
    case Command::DeviceIdle:
        learn(last_submit, nullptr, visited);
        return learn(last_present, nullptr, visited);
    default:
        return;
    }
}

void Runner::record_fence(const Call &call)
{
    if (call.fence == no_fence)
        return;
    Fence &fence = fences[call.fence];
    if (call.command <= Command::Present) {
        fence = {fence.handle, true, false, call.command, operations.size() - 1};
    } else if (call.command == Command::Reset) {
        fence = {fence.handle};
    } else if (call.command == Command::Replace) {
        fence = create_fence();
    } else if (call.command == Command::ExportAndPoll) {
        fence = {fence.handle, false, fence.was_imported, call.command, fence.operation};
    } else if (call.command == Command::ImportSignaled) {
        fence = {fence.handle, true, true, call.command};
    }
}

void Runner::record_semaphore(const Call &call)
{
    if (!names_semaphore(call.command))
        return;
    const size_t index = semaphore_of(call);
    signaled.erase(std::remove(signaled.begin(), signaled.end(), index), signaled.end());
    if (call.command == Command::ImportIntoSemaphore) {
        semaphores[index].was_imported = true;
        signaled.push_back(index);
    }
}

void Runner::let_khronos_catch_up()
{
    VkFence last = create_fence().handle;
    require(gpu.vk.QueueSubmit(gpu.queues[0], 0, nullptr, last), "vkQueueSubmit");
    require(gpu.vk.WaitForFences(gpu.device, 1, &last, VK_TRUE, long_timeout), "vkWaitForFences");
    gpu.vk.DestroyFence(gpu.device, last, nullptr);
}

bool Runner::khronos_may_overlook(const Call &call) const
{
    if (call.fence == no_fence || last_submit == none)
        return false;
    const Fence &fence = fences[call.fence];
    return fence.last_use == Command::Present && fence.operation < last_submit;
}

const char *Runner::false_alarm(const Call &call, const std::string &id) const
{
    if (call.command == Command::ImportIntoSemaphore && says_in_use(id))
        return operations[semaphores[semaphore_of(call)].last_use].known_because;
    if (call.fence == no_fence)
        return nullptr;
    const Fence &fence = fences[call.fence];
    if (call.command == Command::ExportAndPoll)
        return fence.was_imported && contains(id, "01454") ? false_alarm::exported_import : nullptr;
    if (call.command == Command::Replace && fence.last_use == Command::Acquire)
        return false_alarm::destroyed_acquire_fence;
    return says_in_use(id) && fence.operation != none ? operations[fence.operation].known_because
                                                      : nullptr;
}

} // namespace differential
