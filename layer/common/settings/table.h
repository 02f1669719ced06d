/* table.json as C. scripts/settings_table.py writes the definitions at build time. */
#pragma once

#include "settings/settings.h"

typedef enum SettingKind {
    SETTING_BOOL,   /* bool */
    SETTING_NUMBER, /* uint32_t */
    SETTING_FLAGS,  /* uint32_t */
    SETTING_CHOICE, /* uint32_t */
    SETTING_PATH,   /* char * */
    SETTING_IDS,    /* SettingsIds */
    SETTING_UUID,   /* SettingsUuid */
} SettingKind;

typedef struct SettingKeyword {
    const char *name;
    uint32_t bits;
} SettingKeyword;

typedef struct Setting {
    const char *key;
    SettingKind kind;
    size_t offset;                  /* of its field in the layer's settings */
    const char *default_value;      /* as a user would write it; empty leaves the field zero */
    const char *accepted;           /* completes "It accepts ..." */
    const SettingKeyword *keywords; /* of flags and choices; ended by a NULL name */
} Setting;

typedef struct SettingTable {
    const char *layer_name;
    const char *file_prefix;
    const char *variable_prefix;
    const char *keys;        /* all of them, for a message */
    const Setting *settings; /* at most 32; ended by a NULL key */
} SettingTable;

extern const SettingTable validation_table, emulation_table;

/* The ids of vuids/catalog.json, ended by NULL. */
extern const char *const message_names[];
