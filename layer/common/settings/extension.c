/* Settings from VK_EXT_layer_settings. Values become text, so that one parser judges them all. */
#include "chain/chain.h"
#include "settings/layer_settings_ext.h"
#include "settings/reader.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Digits {
    char text[24];
} Digits;

/* NULL for a null string, and for a type that no setting takes. */
static const char *value_text(const VkLayerSettingEXT *given, uint32_t index, Digits *digits)
{
    const void *values = given->pValues;
    char *out = digits->text;
    switch (given->type) {
    case VK_LAYER_SETTING_TYPE_STRING_EXT:
        return ((const char *const *)values)[index];
    case VK_LAYER_SETTING_TYPE_BOOL32_EXT:
        return ((const VkBool32 *)values)[index] ? "true" : "false";
    case VK_LAYER_SETTING_TYPE_INT32_EXT:
        (void)snprintf(out, sizeof(*digits), "%" PRId32, ((const int32_t *)values)[index]);
        return out;
    case VK_LAYER_SETTING_TYPE_INT64_EXT:
        (void)snprintf(out, sizeof(*digits), "%" PRId64, ((const int64_t *)values)[index]);
        return out;
    case VK_LAYER_SETTING_TYPE_UINT32_EXT:
        (void)snprintf(out, sizeof(*digits), "%" PRIu32, ((const uint32_t *)values)[index]);
        return out;
    case VK_LAYER_SETTING_TYPE_UINT64_EXT:
        (void)snprintf(out, sizeof(*digits), "%" PRIu64, ((const uint64_t *)values)[index]);
        return out;
    default:
        return NULL;
    }
}

/* Returns the size of the values joined by commas, and writes them unless `out` is NULL. */
static size_t join_values(const VkLayerSettingEXT *given, char *out)
{
    size_t size = 0;
    for (uint32_t i = 0; i < given->valueCount; i++) {
        Digits digits;
        Span text = span_of(value_text(given, i, &digits));
        if (out) {
            memcpy(out + size, text.start, text.size);
            out[size + text.size] = ',';
        }
        size += text.size + 1;
    }
    return size > 0 ? size - 1 : 0;
}

static const char *find_problem(const Setting *setting, const VkLayerSettingEXT *given)
{
    if (setting->kind != SETTING_FLAGS && setting->kind != SETTING_IDS && given->valueCount != 1)
        return "needs a valueCount of 1";
    if (given->valueCount > 0 && !given->pValues)
        return "has NULL as pValues";
    bool is_text = given->type == VK_LAYER_SETTING_TYPE_STRING_EXT;
    if (setting->kind == SETTING_PATH && !is_text)
        return "needs the type VK_LAYER_SETTING_TYPE_STRING_EXT";
    for (uint32_t i = 0; i < given->valueCount; i++) {
        Digits digits;
        if (!value_text(given, i, &digits))
            return is_text ? "has a NULL string" : "is not of a string, integer or boolean type";
    }
    return NULL;
}

static void read_values(const Reader *reader, const Setting *setting,
                        const VkLayerSettingEXT *given)
{
    const char *problem = find_problem(setting, given);
    char *text = problem ? NULL : malloc(join_values(given, NULL) + 1);
    if (!text) {
        reader_reject(reader, setting, problem ? problem : "could not be read, for lack of memory");
        return;
    }
    Span value = {text, join_values(given, text)};
    /* An empty string is "not set", as in the other sources. A list of no values is empty. */
    if (value.size > 0 || given->valueCount == 0)
        reader_set(reader, setting, value);
    free(text);
}

/* `seen` has a bit for each setting: as in the Khronos layers, its first mention counts. */
static void read_structure(const Reader *reader, const VkLayerSettingsCreateInfoEXT *info,
                           uint32_t *seen)
{
    if (info->settingCount > 0 && !info->pSettings) {
        reader_warn(reader, "pSettings is NULL though settingCount is not 0, and is ignored.");
        return;
    }
    for (uint32_t i = 0; i < info->settingCount; i++) {
        const VkLayerSettingEXT *given = &info->pSettings[i];
        if (!given->pLayerName || !span_is(span_of(given->pLayerName), reader->table->layer_name))
            continue;
        const Setting *setting =
            reader_find(reader, span_of(given->pSettingName ? given->pSettingName : ""));
        uint32_t bit = setting ? 1U << (setting - reader->table->settings) : 0;
        if (setting && !(*seen & bit))
            read_values(reader, setting, given);
        *seen |= bit;
    }
}

void read_extension(Reader *reader, const VkInstanceCreateInfo *info)
{
    reader->place = span_of("VkLayerSettingsCreateInfoEXT");
    uint32_t seen = 0;
    const VkBaseInStructure *next = info ? info->pNext : NULL;
    for (int i = 0; next && i < CHAIN_MAX_STRUCTURES; i++, next = next->pNext) {
        if (next->sType == VK_STRUCTURE_TYPE_LAYER_SETTINGS_CREATE_INFO_EXT)
            read_structure(reader, (const VkLayerSettingsCreateInfoEXT *)next, &seen);
    }
}
