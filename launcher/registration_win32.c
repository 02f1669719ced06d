#include "registration.h"

#include "arguments.h"
#include "base/allocate.h"
#include "base/print.h"
#include "base/status.h"
#include "manifest.h"
#include "os/compiler.h"
#include "os/integrity_win32.h"
#include "system/files.h"
#include "system/layer_list_win32.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static const char *const layers[] = {"validation", "emulation"};
static const unsigned all_bits[] = {64, 32};

static const char drivers_too[] =
    "A software driver must be registered too, under HKLM\\SOFTWARE\\Khronos\\Vulkan\\Drivers, since "
    "the loader of an elevated program also ignores VK_DRIVER_FILES.";

typedef struct Installation {
    struct {
        char *path;
        unsigned bits;
    } manifests[2 * COUNT_OF(layers)];
    size_t count;
} Installation;

static Installation installation_find(void)
{
    Installation own = {0};
    char *data = manifest_data_folder();
    const Widths widths = manifest_widths(data);
    for (size_t i = 0; i < widths.count; i++) {
        for (size_t j = 0; j < COUNT_OF(layers); j++, own.count++) {
            own.manifests[own.count].bits = widths.list[i].bits;
            own.manifests[own.count].path =
                manifest_path(data, MANIFEST_FOLDER, layers[j], widths.list[i]);
        }
    }
    free(data);
    return own;
}

static void installation_free(const Installation *own)
{
    for (size_t i = 0; i < own->count; i++)
        free(own->manifests[i].path);
}

static bool is_own(const Installation *own, const ListedLayer *listed)
{
    for (size_t i = 0; i < own->count; i++) {
        if (file_is_same(own->manifests[i].path, listed->manifest))
            return true;
    }
    return false;
}

/* The cheap test comes first: another product's manifest may be on a drive that is slow to ask. */
static bool is_fencewatch(const ListedLayer *listed)
{
    static const char *const names[] = {
        "VkLayer_fencewatch_validation.json", "VkLayer_fencewatch_validation_32.json",
        "VkLayer_fencewatch_emulation.json", "VkLayer_fencewatch_emulation_32.json"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (_stricmp(file_name(listed->manifest), names[i]) == 0)
            return true;
    }
    return false;
}

/* The loader could take it in place of this installation's. One for another width is no rival. */
static bool is_rival(const Installation *own, LayerList list, const ListedLayer *listed)
{
    /* Under HKCU, Windows has one list for both widths. */
    const unsigned bits = strstr(file_name(listed->manifest), "_32") ? 32 : list.bits;
    const bool has_width =
        own->manifests[0].bits == bits || own->manifests[own->count - 1].bits == bits;
    return has_width && listed->is_enabled && is_fencewatch(listed) && !is_own(own, listed);
}

static bool is_own_or_gone(const Installation *own, LayerList list, const ListedLayer *listed)
{
    (void)list;
    if (!is_fencewatch(listed))
        return false;
    char *found = file_resolve(listed->manifest);
    const bool is_gone = !found && errno == ENOENT;
    free(found);
    return is_gone || is_own(own, listed);
}

/* The loader's own test. */
static bool is_elevated(void)
{
    return os_integrity_level() >= SECURITY_MANDATORY_HIGH_RID;
}

static const char *hive_name(bool is_users)
{
    return is_users ? "HKCU" : "HKLM";
}

static _Noreturn void fail_to_change(LayerList list, const OsError *error)
{
    fail(STATUS_LAUNCHER_FAILED, "cannot change the Vulkan layers under %s: %s.%s",
         hive_name(list.is_users), error->text,
         list.is_users || is_elevated() ? "" : " Run this command as an administrator.");
}

/* Says what it removes, and returns how many. */
static size_t remove_all(const Installation *own, bool is_users,
                         bool (*is_chosen)(const Installation *, LayerList, const ListedLayer *))
{
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(all_bits); i++) {
        const LayerList list = {is_users, all_bits[i]};
        ListedLayer *all = layer_list_read(list);
        for (const ListedLayer *listed = all; listed; listed = listed->next) {
            OsError error;
            if (!is_chosen(own, list, listed))
                continue;
            if (!layer_list_remove(list, listed->manifest, &error))
                fail_to_change(list, &error);
            say("removed from %s: %s", hive_name(is_users), listed->manifest);
            count++;
        }
        layer_list_free(all);
    }
    return count;
}

static void register_layers(const Installation *own, bool is_users)
{
    char *names[COUNT_OF(own->manifests)] = {0};
    for (size_t i = 0; i < own->count; i++) {
        const char *path = own->manifests[i].path;
        free(manifest_library(path, true));
        names[i] = layer_list_name(path);
        if (!names[i])
            fail(
                STATUS_LAUNCHER_FAILED,
                "the loader cannot read %s from the registry, since it has characters that are not "
                "ASCII. Move the installation.",
                path);
    }
    for (size_t i = 0; i < own->count; i++) {
        const LayerList list = {is_users, own->manifests[i].bits};
        OsError error;
        if (!layer_list_enable(list, names[i], &error))
            fail_to_change(list, &error);
        say("registered under %s, for %u-bit programs: %s", hive_name(is_users), list.bits,
            names[i]);
        free(names[i]);
    }
    remove_all(own, is_users, is_rival);
    if (is_users)
        say("elevated programs do not look there. For those, run \"fencewatch register\" as an "
            "administrator.");
}

static void unregister_layers(const Installation *own, bool only_users)
{
    size_t count = remove_all(own, true, is_own_or_gone);
    if (!only_users)
        count += remove_all(own, false, is_own_or_gone);
    if (count == 0)
        say("this installation was not registered%s", only_users ? " under HKCU" : "");
}

bool registration_run_command(char **words)
{
    const bool registers = words[0] && strcmp(words[0], "register") == 0;
    if (!registers && !(words[0] && strcmp(words[0], "unregister") == 0))
        return false;
    bool for_user = false;
    for (char **word = words + 1; *word; word++) {
        if (arguments_is_help(*word))
            arguments_show_help();
        if (strcmp(*word, "--user") != 0)
            fail(
                STATUS_USAGE,
                "error: %s takes only --user, and not \"%s\". To run a program of that name, put -- "
                "before it.",
                words[0], *word);
        for_user = true;
    }
    const Installation own = installation_find();
    if (registers)
        register_layers(&own, for_user || !is_elevated());
    else
        unregister_layers(&own, for_user);
    installation_free(&own);
    return true;
}

/* What the loader of an elevated program finds. */
typedef struct Found {
    char *rival; /* the first */
    bool has[2 * COUNT_OF(layers)];
} Found;

static void look_in(const Installation *own, unsigned bits, Found *found)
{
    const LayerList list = {false, bits};
    ListedLayer *all = layer_list_read(list);
    for (const ListedLayer *listed = all; listed; listed = listed->next) {
        if (!found->rival && is_rival(own, list, listed))
            found->rival = string_format("%s", listed->manifest);
        for (size_t i = 0; i < own->count && listed->is_enabled && is_fencewatch(listed); i++)
            found->has[i] |= own->manifests[i].bits == bits &&
                             file_is_same(own->manifests[i].path, listed->manifest);
    }
    layer_list_free(all);
}

static char *advise(const char *fault, const char *manifest)
{
    char *launcher = file_of_launcher();
    /* PowerShell does not run a path in quotation marks, so they are left out where possible. */
    const char *quote = launcher && strpbrk(launcher, " &()^;,=") ? "\"" : "";
    char *text = string_format("This process is elevated (run as administrator), so the Vulkan "
                               "loader takes layers only from the registry, which %s:\n\t%s\n"
                               "Run this once:\n\t%s%s%s register\n%s",
                               fault, manifest, quote, launcher ? launcher : "fencewatch", quote,
                               drivers_too);
    free(launcher);
    return text;
}

RegistrationAdvice registration_advice(void)
{
    if (!is_elevated())
        return (RegistrationAdvice){NULL, false};
    const Installation own = installation_find();
    Found found = {0};
    for (size_t i = 0; i < COUNT_OF(all_bits); i++)
        look_in(&own, all_bits[i], &found);
    const char *missing = NULL;
    bool has_any = false;
    for (size_t i = own.count; i-- > 0;) {
        missing = found.has[i] ? missing : own.manifests[i].path;
        has_any |= found.has[i];
    }
    RegistrationAdvice advice = {.always_applies = found.rival || (missing && has_any)};
    if (found.rival)
        advice.text = advise("names another installation", found.rival);
    else if (missing)
        advice.text = advise("lacks", missing);
    else
        advice.text = string_format("This process is elevated, and the layers are registered. The "
                                    "program may have created no Vulkan instance, found no driver, "
                                    "or be of another architecture than the layer.\n%s",
                                    drivers_too);
    free(found.rival);
    installation_free(&own);
    return advice;
}
