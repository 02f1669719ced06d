#include "settings/settings.h"

#include "settings/reader.h"
#include "settings/value.h"

static void reset_all(const SettingTable *table, void *settings)
{
    for (const Setting *setting = table->settings; setting->key; setting++)
        value_reset(setting, settings);
}

static void load(const SettingTable *table, void *settings, const VkInstanceCreateInfo *info,
                 SettingsWarning warn, void *context)
{
    Reader reader = {.table = table, .settings = settings, .warn = warn, .context = context};
    reset_all(table, settings);
    read_extension(&reader, info);
    read_file(&reader);
    read_variables(&reader);
}

void validation_settings_load(ValidationSettings *settings, const VkInstanceCreateInfo *info,
                              SettingsWarning warn, void *context)
{
    *settings = (ValidationSettings){0};
    load(&validation_table, settings, info, warn, context);
}

void emulation_settings_load(EmulationSettings *settings, const VkInstanceCreateInfo *info,
                             SettingsWarning warn, void *context)
{
    *settings = (EmulationSettings){0};
    load(&emulation_table, settings, info, warn, context);
}

void validation_settings_free(ValidationSettings *settings)
{
    reset_all(&validation_table, settings);
}

void emulation_settings_free(EmulationSettings *settings)
{
    reset_all(&emulation_table, settings);
}
