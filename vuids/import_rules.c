#include "vuids/import_rules.h"

static const ImportRules fence_fd_rules = {
    .info =
        {
            .field = "pImportFenceFdInfo",
            STRUCTURE_TYPE(VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR),
            .pointer = "VUID-vkImportFenceFdKHR-pImportFenceFdInfo-parameter",
            .s_type = "VUID-VkImportFenceFdInfoKHR-sType-sType",
            .no_next = "VUID-VkImportFenceFdInfoKHR-pNext-pNext",
        },
    .family = TYPES_FD,
    .not_in_family = "not a file descriptor",
    .flags = "VUID-VkImportFenceFdInfoKHR-flags-parameter",
    .valid_type = "VUID-VkImportFenceFdInfoKHR-handleType-parameter",
    .in_family = "VUID-VkImportFenceFdInfoKHR-handleType-01464",
    .importable = "UNASSIGNED-VkImportFenceFdInfoKHR-handleType-importable",
    .temporary_copy = "VUID-VkImportFenceFdInfoKHR-handleType-07306",
    .value = {"UNASSIGNED-VkImportFenceFdInfoKHR-fd-invalid",
              "VUID-VkImportFenceFdInfoKHR-fd-01541"},
};

static const ImportRules fence_win32_rules = {
    .info =
        {
            .field = "pImportFenceWin32HandleInfo",
            STRUCTURE_TYPE(VK_STRUCTURE_TYPE_IMPORT_FENCE_WIN32_HANDLE_INFO_KHR),
            .pointer = "VUID-vkImportFenceWin32HandleKHR-pImportFenceWin32HandleInfo-parameter",
            .s_type = "VUID-VkImportFenceWin32HandleInfoKHR-sType-sType",
            .no_next = "VUID-VkImportFenceWin32HandleInfoKHR-pNext-pNext",
        },
    .family = TYPES_WIN32,
    .not_in_family = "neither OPAQUE_WIN32 nor OPAQUE_WIN32_KMT",
    .flags = "VUID-VkImportFenceWin32HandleInfoKHR-flags-parameter",
    .in_family = "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01457",
    .importable = "UNASSIGNED-VkImportFenceWin32HandleInfoKHR-handleType-importable",
    .named_type = "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01459",
    .handle_or_name = "VUID-VkImportFenceWin32HandleInfoKHR-handle-01462",
    .value = {"VUID-VkImportFenceWin32HandleInfoKHR-handleType-01461",
              "VUID-VkImportFenceWin32HandleInfoKHR-handle-01539"},
    .name = {"VUID-VkImportFenceWin32HandleInfoKHR-handleType-01460",
             "VUID-VkImportFenceWin32HandleInfoKHR-name-01540"},
};

static const ImportRules semaphore_fd_rules = {
    .info =
        {
            .field = "pImportSemaphoreFdInfo",
            STRUCTURE_TYPE(VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR),
            .pointer = "VUID-vkImportSemaphoreFdKHR-pImportSemaphoreFdInfo-parameter",
            .s_type = "VUID-VkImportSemaphoreFdInfoKHR-sType-sType",
            .no_next = "VUID-VkImportSemaphoreFdInfoKHR-pNext-pNext",
        },
    .family = TYPES_FD,
    .not_in_family = "not a file descriptor",
    .flags = "VUID-VkImportSemaphoreFdInfoKHR-flags-parameter",
    .valid_type = "VUID-VkImportSemaphoreFdInfoKHR-handleType-parameter",
    .in_family = "VUID-VkImportSemaphoreFdInfoKHR-handleType-01143",
    .importable = "UNASSIGNED-VkImportSemaphoreFdInfoKHR-handleType-importable",
    .temporary_copy = "VUID-VkImportSemaphoreFdInfoKHR-handleType-07307",
    .value = {"UNASSIGNED-VkImportSemaphoreFdInfoKHR-fd-invalid",
              "VUID-VkImportSemaphoreFdInfoKHR-fd-01544"},
    .same_flags = "VUID-VkImportSemaphoreFdInfoKHR-handleType-03263",
    .same_type = "VUID-VkImportSemaphoreFdInfoKHR-handleType-03264",
    .permanent_timeline = "VUID-VkImportSemaphoreFdInfoKHR-flags-03323",
};

static const ImportRules semaphore_win32_rules = {
    .info =
        {
            .field = "pImportSemaphoreWin32HandleInfo",
            STRUCTURE_TYPE(VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR),
            .pointer =
                "VUID-vkImportSemaphoreWin32HandleKHR-pImportSemaphoreWin32HandleInfo-parameter",
            .s_type = "VUID-VkImportSemaphoreWin32HandleInfoKHR-sType-sType",
            .no_next = "VUID-VkImportSemaphoreWin32HandleInfoKHR-pNext-pNext",
        },
    .family = TYPES_WIN32,
    .not_in_family = "not OPAQUE_WIN32, OPAQUE_WIN32_KMT or D3D12_FENCE",
    .flags = "VUID-VkImportSemaphoreWin32HandleInfoKHR-flags-parameter",
    .in_family = "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01140",
    .importable = "UNASSIGNED-VkImportSemaphoreWin32HandleInfoKHR-handleType-importable",
    .named_type = "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01466",
    .handle_or_name = "VUID-VkImportSemaphoreWin32HandleInfoKHR-handle-01469",
    .value = {"VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01468",
              "VUID-VkImportSemaphoreWin32HandleInfoKHR-handle-01542"},
    .name = {"VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01467",
             "VUID-VkImportSemaphoreWin32HandleInfoKHR-name-01543"},
    .same_flags = "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-03261",
    .same_type = "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-03262",
    .permanent_timeline = "VUID-VkImportSemaphoreWin32HandleInfoKHR-flags-03322",
};

const ImportRules *import_rules(Command command)
{
    if (command_is_for_semaphore(command))
        return command == COMMAND_IMPORT_SEMAPHORE_FD ? &semaphore_fd_rules
                                                      : &semaphore_win32_rules;
    return command == COMMAND_IMPORT_FD ? &fence_fd_rules : &fence_win32_rules;
}
