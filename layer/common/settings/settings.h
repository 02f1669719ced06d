/* Both layers' settings. table.json describes each one, and docs/settings.md is their manual.
 *
 * A load reads VK_EXT_layer_settings, then vk_layer_settings.txt, then the environment, each
 * overriding the one before. It cannot fail: what is wrong gets one warning, and the default
 * applies. It keeps no pointer to its arguments, and there is no state between loads. */
#pragma once

#include <vulkan/vulkan.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* `text` is a finished sentence or two of UTF-8, without control characters, and is valid only
 * during the call. */
typedef void (*SettingsWarning)(void *context, const char *text);

enum {
    DEBUG_ACTION_LOG = 1 << 0,
    DEBUG_ACTION_DEBUG_OUTPUT = 1 << 1,
    DEBUG_ACTION_BREAK = 1 << 2,
    DEBUG_ACTION_FAIL = 1 << 3,
};

enum {
    REPORT_FLAG_ERROR = 1 << 0,
    REPORT_FLAG_WARN = 1 << 1,
    REPORT_FLAG_PERF = 1 << 2,
    REPORT_FLAG_INFO = 1 << 3,
    REPORT_FLAG_DEBUG = 1 << 4,
};

enum {
    SIGNALED_SYNC_FD_FD,
    SIGNALED_SYNC_FD_MINUS_ONE,
};

/* Message numbers: names are already hashed. */
typedef struct SettingsIds {
    uint32_t *ids;
    size_t count;
} SettingsIds;

typedef struct SettingsUuid {
    bool set;
    uint8_t bytes[VK_UUID_SIZE];
} SettingsUuid;

typedef struct ValidationSettings {
    uint32_t debug_action; /* DEBUG_ACTION_* */
    char *log_filename;    /* NULL unless named; "stdout" and "stderr" are passed as they are */
    uint32_t report_flags; /* REPORT_FLAG_* */
    SettingsIds message_id_filter;
    bool enable_message_limit;
    uint32_t duplicate_message_limit; /* 0 is no limit */
    char *json_filename;              /* NULL unless named */
    bool backtraces;
    bool check_semaphores;
    bool shared_fence_witness;
    uint32_t signal_lag_ms; /* 0 goes by the kind of driver */
    bool share_across_processes;
    uint32_t hang_warning_ms; /* 0 is never */
    uint32_t stall_notice_ms; /* 0 is never */
    char *trace_filename;     /* NULL unless named */
    uint32_t trace_size_limit_mb;
} ValidationSettings;

typedef struct EmulationSettings {
    /* Masks of VkExternalFenceHandleTypeFlagBits, which may hold the other platform's types. */
    uint32_t handle_types;
    uint32_t compatible_handle_types;
    uint32_t export_from_imported_handle_types;
    SettingsUuid device_uuid;
    SettingsUuid driver_uuid;
    uint32_t signaled_sync_fd; /* SIGNALED_SYNC_FD_* */
    bool external_semaphores;
} EmulationSettings;

/* `info` and `warn` may be NULL. */
void validation_settings_load(ValidationSettings *settings, const VkInstanceCreateInfo *info,
                              SettingsWarning warn, void *context);
void emulation_settings_load(EmulationSettings *settings, const VkInstanceCreateInfo *info,
                             SettingsWarning warn, void *context);

/* These also take settings that are all zero, or were freed before. */
void validation_settings_free(ValidationSettings *settings);
void emulation_settings_free(EmulationSettings *settings);
