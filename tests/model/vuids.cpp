#include "vuids.h"

#include "model.h"

#include <map>

namespace model
{

static const std::map<Action, CommandRules> &command_rules()
{
    static const std::map<Action, CommandRules> rules = {
        {Action::Destroy,
         {"VUID-vkDestroyFence-fence-01120", "", "VUID-vkDestroyFence-fence-parameter",
          "VUID-vkDestroyFence-fence-parent"}},
        {Action::Reset,
         {"VUID-vkResetFences-pFences-01123", "", "VUID-vkResetFences-pFences-parameter",
          "VUID-vkResetFences-pFences-parent"}},
        {Action::Status,
         {"", "", "VUID-vkGetFenceStatus-fence-parameter", "VUID-vkGetFenceStatus-fence-parent"}},
        {Action::Wait,
         {"", "", "VUID-vkWaitForFences-pFences-parameter", "VUID-vkWaitForFences-pFences-parent"}},
        {Action::Submit,
         {"VUID-vkQueueSubmit-fence-00064", "VUID-vkQueueSubmit-fence-00063",
          "VUID-vkQueueSubmit-fence-parameter", "VUID-vkQueueSubmit-commonparent"}},
        {Action::Submit2,
         {"VUID-vkQueueSubmit2-fence-04895", "VUID-vkQueueSubmit2-fence-04894",
          "VUID-vkQueueSubmit2-fence-parameter", "VUID-vkQueueSubmit2-commonparent"}},
        {Action::BindSparse,
         {"VUID-vkQueueBindSparse-fence-01114", "VUID-vkQueueBindSparse-fence-01113",
          "VUID-vkQueueBindSparse-fence-parameter", "VUID-vkQueueBindSparse-commonparent"}},
        {Action::Present,
         {"VUID-VkSwapchainPresentFenceInfoKHR-pFences-07759",
          "VUID-VkSwapchainPresentFenceInfoKHR-pFences-07758", "", ""}},
        {Action::Acquire,
         {"VUID-vkAcquireNextImageKHR-fence-10066", "VUID-vkAcquireNextImageKHR-fence-01287",
          "VUID-vkAcquireNextImageKHR-fence-parameter", "",
          "VUID-vkAcquireNextImageKHR-semaphore-01780"}},
        {Action::Acquire2,
         {"VUID-VkAcquireNextImageInfoKHR-fence-10067",
          "VUID-VkAcquireNextImageInfoKHR-fence-01289",
          "VUID-VkAcquireNextImageInfoKHR-fence-parameter", "",
          "VUID-VkAcquireNextImageInfoKHR-semaphore-01782"}},
        {Action::Import, {import_in_use, "", "", ""}},
    };
    return rules;
}

const CommandRules &rules_of(Action action)
{
    static const CommandRules none;
    const auto found = command_rules().find(action);
    return found == command_rules().end() ? none : found->second;
}

bool is_always_skipped(Action action, Text rule)
{
    return !rule.empty() && (rule == export_unsignaled || rule == type_not_importable ||
                             rule == semaphore_is_waited_for || rule == semaphore_unsignaled ||
                             rule == sync_fd_of_timeline || rule == signal_not_submitted ||
                             rule == rules_of(action).dead_fence);
}

static std::vector<Violation> list_violation_kinds()
{
    std::vector<Violation> kinds;
    const auto add = [&](Text rule, std::initializer_list<Text> evidence) {
        for (const Text &each : evidence) {
            if (!rule.empty())
                kinds.push_back({rule, each});
        }
    };
    for (const auto &[action, rules] : command_rules()) {
        add(rules.in_use, {by_pending_work, by_pending_presentation, by_unseen_work,
                           by_unseen_presentation, by_asking_the_driver, by_witness});
        add(rules.nothing_to_signal, {by_arguments});
        add(rules.signaled, {by_state, by_shared_state});
        add(rules.dead_fence, {by_state});
        add(rules.foreign_fence, {by_arguments});
    }
    for (const Text &rule : {incompatible_types, present_count, export_wrong_family,
                             import_wrong_family, type_not_importable})
        add(rule, {by_arguments});
    add(export_type_not_requested, {by_state, by_import});
    add(export_of_import, {by_acquire, by_import});
    add(invalid_handle, {by_closing, windows ? by_state : by_arguments});
    add(handle_of_other_device, {by_origin});
    add(semaphore_in_use, {by_pending_work, by_unseen_work, by_witness});
    add(semaphore_export_of_import, {by_acquire});
    add(semaphore_invalid_handle, {by_origin, by_closing});
    add(semaphore_of_other_device, {by_origin});
    add(semaphore_of_other_type, {by_origin});
    add(temporary_timeline, {by_arguments});
    if (windows) {
        add(semaphore_second_nt_export, {by_state});
        for (const Text &rule : {name_without_nt, name_for_kmt, invalid_name, handle_and_name})
            add(rule, {by_arguments});
        add(second_nt_export, {by_state});
        add(name_of_other_device, {by_origin});
    } else {
        add(export_unsignaled, {by_state});
        for (const Text &rule : {permanent_copy, semaphore_permanent_copy, sync_fd_of_timeline})
            add(rule, {by_arguments});
        add(semaphore_is_waited_for, {by_pending_work, by_unseen_work, by_witness});
        add(semaphore_unsignaled, {by_state});
        add(signal_not_submitted, {by_state});
    }
    return kinds;
}

const std::vector<Violation> &violation_kinds()
{
    static const std::vector<Violation> kinds = list_violation_kinds();
    return kinds;
}

} // namespace model
