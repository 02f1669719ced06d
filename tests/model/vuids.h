/* The names of the rules that the model knows, and of the kinds of evidence. */
#pragma once

#include "sequence.h"

#include <string_view>

namespace model
{

using Text = std::string_view;

constexpr Text by_arguments = "the arguments", by_state = "the fence's state",
               by_shared_state = "a shared payload's state", by_pending_work = "pending work",
               by_pending_presentation = "a pending acquire or present", by_witness = "the witness",
               by_unseen_work = "work that was never waited for",
               by_unseen_presentation = "an acquire or present that was never waited for",
               by_asking_the_driver = "pending work that is out of sight",
               by_acquire = "an acquired payload", by_import = "an imported payload",
               by_origin = "the handle's origin", by_closing = "a closed handle";

/* A rule that a command lacks, or that the model leaves to other tests, is empty. */
struct CommandRules {
    Text in_use, signaled, dead_fence, foreign_fence, nothing_to_signal = {};
};
const CommandRules &rules_of(Action);

constexpr Text incompatible_types = "VUID-VkExportFenceCreateInfo-handleTypes-01446";
constexpr Text present_count = "VUID-VkSwapchainPresentFenceInfoKHR-swapchainCount-07757";

constexpr Text export_type_not_requested =
    windows ? "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01448"
            : "VUID-VkFenceGetFdInfoKHR-handleType-01453";
constexpr Text export_of_import = windows ? "VUID-VkFenceGetWin32HandleInfoKHR-fence-01450"
                                          : "VUID-VkFenceGetFdInfoKHR-fence-01455";
constexpr Text export_wrong_family = windows ? "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01452"
                                             : "VUID-VkFenceGetFdInfoKHR-handleType-01456";
constexpr Text import_wrong_family = windows
                                         ? "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01457"
                                         : "VUID-VkImportFenceFdInfoKHR-handleType-01464";
constexpr Text import_in_use = windows ? "VUID-vkImportFenceWin32HandleKHR-fence-04448"
                                       : "VUID-vkImportFenceFdKHR-fence-01463";
constexpr Text invalid_handle = windows ? "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01461"
                                        : "UNASSIGNED-VkImportFenceFdInfoKHR-fd-invalid";
constexpr Text handle_of_other_device = windows
                                            ? "VUID-VkImportFenceWin32HandleInfoKHR-handle-01539"
                                            : "VUID-VkImportFenceFdInfoKHR-fd-01541";

constexpr Text type_not_importable =
    windows ? "UNASSIGNED-VkImportFenceWin32HandleInfoKHR-handleType-importable"
            : "UNASSIGNED-VkImportFenceFdInfoKHR-handleType-importable";

constexpr Text export_unsignaled = "VUID-VkFenceGetFdInfoKHR-handleType-01454";
constexpr Text permanent_copy = "VUID-VkImportFenceFdInfoKHR-handleType-07306";

constexpr Text name_without_nt = "VUID-VkExportFenceWin32HandleInfoKHR-handleTypes-01447";
constexpr Text second_nt_export = "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01449";
constexpr Text name_for_kmt = "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01459";
constexpr Text invalid_name = "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01460";
constexpr Text handle_and_name = "VUID-VkImportFenceWin32HandleInfoKHR-handle-01462";
constexpr Text name_of_other_device = "VUID-VkImportFenceWin32HandleInfoKHR-name-01540";

constexpr Text semaphore_in_use =
    windows ? "UNASSIGNED-vkImportSemaphoreWin32HandleKHR-semaphore-in-use"
            : "VUID-vkImportSemaphoreFdKHR-semaphore-01142";
constexpr Text semaphore_export_of_import =
    windows ? "VUID-VkSemaphoreGetWin32HandleInfoKHR-semaphore-01128"
            : "VUID-VkSemaphoreGetFdInfoKHR-semaphore-01133";
constexpr Text semaphore_invalid_handle =
    windows ? "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01468"
            : "UNASSIGNED-VkImportSemaphoreFdInfoKHR-fd-invalid";
constexpr Text semaphore_of_other_device =
    windows ? "VUID-VkImportSemaphoreWin32HandleInfoKHR-handle-01542"
            : "VUID-VkImportSemaphoreFdInfoKHR-fd-01544";
constexpr Text semaphore_of_other_type =
    windows ? "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-03262"
            : "VUID-VkImportSemaphoreFdInfoKHR-handleType-03264";
constexpr Text temporary_timeline = windows ? "VUID-VkImportSemaphoreWin32HandleInfoKHR-flags-03322"
                                            : "VUID-VkImportSemaphoreFdInfoKHR-flags-03323";
constexpr Text semaphore_is_waited_for = "VUID-VkSemaphoreGetFdInfoKHR-handleType-01134";
constexpr Text semaphore_unsignaled = "VUID-VkSemaphoreGetFdInfoKHR-handleType-01135";
constexpr Text sync_fd_of_timeline = "VUID-VkSemaphoreGetFdInfoKHR-handleType-03253";
constexpr Text signal_not_submitted = "VUID-VkSemaphoreGetFdInfoKHR-handleType-03254";
constexpr Text semaphore_permanent_copy = "VUID-VkImportSemaphoreFdInfoKHR-handleType-07307";
constexpr Text semaphore_second_nt_export =
    "VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-01127";

/* Whether the call would crash or hang a driver, so that no callback can let it through. */
bool is_always_skipped(Action, Text rule);

} // namespace model
