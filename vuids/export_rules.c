#include "vuids/export_rules.h"

static const ExportRules fence_fd_rules = {
    .info =
        {
            .field = "pGetFdInfo",
            STRUCTURE_TYPE(VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR),
            .pointer = "VUID-vkGetFenceFdKHR-pGetFdInfo-parameter",
            .s_type = "VUID-VkFenceGetFdInfoKHR-sType-sType",
            .no_next = "VUID-VkFenceGetFdInfoKHR-pNext-pNext",
        },
    .family = TYPES_FD,
    .family_name = "a file descriptor",
    .out_field = "pFd",
    .out = "VUID-vkGetFenceFdKHR-pFd-parameter",
    .valid_type = "VUID-VkFenceGetFdInfoKHR-handleType-parameter",
    .in_family = "VUID-VkFenceGetFdInfoKHR-handleType-01456",
    .created_exportable = "VUID-VkFenceGetFdInfoKHR-handleType-01453",
    .exportable_import = "VUID-VkFenceGetFdInfoKHR-fence-01455",
    .has_signal = "VUID-VkFenceGetFdInfoKHR-handleType-01454",
};

static const ExportRules fence_win32_rules = {
    .info =
        {
            .field = "pGetWin32HandleInfo",
            STRUCTURE_TYPE(VK_STRUCTURE_TYPE_FENCE_GET_WIN32_HANDLE_INFO_KHR),
            .pointer = "VUID-vkGetFenceWin32HandleKHR-pGetWin32HandleInfo-parameter",
            .s_type = "VUID-VkFenceGetWin32HandleInfoKHR-sType-sType",
            .no_next = "VUID-VkFenceGetWin32HandleInfoKHR-pNext-pNext",
        },
    .family = TYPES_WIN32,
    .family_name = "an NT handle or a global share handle",
    .out_field = "pHandle",
    .out = "VUID-vkGetFenceWin32HandleKHR-pHandle-parameter",
    .valid_type = "VUID-VkFenceGetWin32HandleInfoKHR-handleType-parameter",
    .in_family = "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01452",
    .created_exportable = "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01448",
    .exportable_import = "VUID-VkFenceGetWin32HandleInfoKHR-fence-01450",
    .has_signal = "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01451",
    .one_nt_handle = "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01449",
};

static const ExportRules semaphore_fd_rules = {
    .info =
        {
            .field = "pGetFdInfo",
            STRUCTURE_TYPE(VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR),
            .pointer = "VUID-vkGetSemaphoreFdKHR-pGetFdInfo-parameter",
            .s_type = "VUID-VkSemaphoreGetFdInfoKHR-sType-sType",
            .no_next = "VUID-VkSemaphoreGetFdInfoKHR-pNext-pNext",
        },
    .family = TYPES_FD,
    .family_name = "a file descriptor",
    .out_field = "pFd",
    .out = "VUID-vkGetSemaphoreFdKHR-pFd-parameter",
    .valid_type = "VUID-VkSemaphoreGetFdInfoKHR-handleType-parameter",
    .in_family = "VUID-VkSemaphoreGetFdInfoKHR-handleType-01136",
    .created_exportable = "VUID-VkSemaphoreGetFdInfoKHR-handleType-01132",
    .exportable_import = "VUID-VkSemaphoreGetFdInfoKHR-semaphore-01133",
    .has_signal = "VUID-VkSemaphoreGetFdInfoKHR-handleType-01135",
    .no_wait = "VUID-VkSemaphoreGetFdInfoKHR-handleType-01134",
};

static const ExportRules semaphore_win32_rules = {
    .info =
        {
            .field = "pGetWin32HandleInfo",
            STRUCTURE_TYPE(VK_STRUCTURE_TYPE_SEMAPHORE_GET_WIN32_HANDLE_INFO_KHR),
            .pointer = "VUID-vkGetSemaphoreWin32HandleKHR-pGetWin32HandleInfo-parameter",
            .s_type = "VUID-VkSemaphoreGetWin32HandleInfoKHR-sType-sType",
            .no_next = "VUID-VkSemaphoreGetWin32HandleInfoKHR-pNext-pNext",
        },
    .family = TYPES_WIN32,
    .family_name = "an NT handle or a global share handle",
    .out_field = "pHandle",
    .out = "VUID-vkGetSemaphoreWin32HandleKHR-pHandle-parameter",
    .valid_type = "VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-parameter",
    .in_family = "VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-01131",
    .created_exportable = "VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-01126",
    .exportable_import = "VUID-VkSemaphoreGetWin32HandleInfoKHR-semaphore-01128",
    .has_signal = "VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-01130",
    .no_wait = "VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-01129",
    .one_nt_handle = "VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-01127",
};

const ExportRules *export_rules(Command command)
{
    if (command_is_for_semaphore(command))
        return command == COMMAND_GET_SEMAPHORE_FD ? &semaphore_fd_rules : &semaphore_win32_rules;
    return command == COMMAND_GET_FD ? &fence_fd_rules : &fence_win32_rules;
}
