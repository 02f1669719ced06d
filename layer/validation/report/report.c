#include "report/report.h"

#include "os/call_site.h"
#include "os/process.h"
#include "text/message_id.h"

#include <inttypes.h>
#include <stdio.h>

static const char *type_name(VkObjectType type)
{
    switch (type) {
    case VK_OBJECT_TYPE_FENCE:
        return "VkFence";
    case VK_OBJECT_TYPE_SEMAPHORE:
        return "VkSemaphore";
    case VK_OBJECT_TYPE_SWAPCHAIN_KHR:
        return "VkSwapchainKHR";
    case VK_OBJECT_TYPE_QUEUE:
        return "VkQueue";
    default:
        return "VkDevice";
    }
}

ObjectText report_object_text(const ReportObject *object)
{
    ObjectText shown;
    bool named = object->name[0] != '\0';
    (void)snprintf(shown.text, sizeof shown.text, "%s 0x%" PRIx64 "%s%s%s", type_name(object->type),
                   object->handle, named ? " \"" : "", printable(object->name).text,
                   named ? "\"" : "");
    return shown;
}

typedef struct SiteText {
    char text[1056];
} SiteText;

static SiteText site_text(const void *site)
{
    SiteText shown = {""};
    if (site)
        os_describe_site(site, shown.text, sizeof shown.text);
    return shown;
}

static void write_stack_and_history(const Report *report, Text *message)
{
    for (size_t i = 0; i < report->frame_count; i++)
        text_add(message, "\n%s %s", i == 0 ? "Called at" : "  from",
                 printable(site_text(report->frames[i]).text).text);
    if (report->event_count > 0)
        text_add(message, "\nHistory, oldest first:");
    for (size_t i = 0; i < report->event_count; i++) {
        const ReportStep *event = &report->history[i];
        if (event->omitted)
            text_add(message, "\n  (%" PRIu32 " more)", event->omitted);
        text_add(message, "\n  %-*s %s", 19, event->call, event->detail);
        if (event->site)
            text_add(message, "\n      at %s", printable(site_text(event->site).text).text);
    }
}

void report_write_message(const Report *report, Text *message)
{
    const ReportRule *rule = report->rule;
    text_add(message, "%s (0x%08" PRIx32 ")\n", rule->id, message_id_number(rule->id));
    text_add(message, "%s(): %s", report->call, report->problem);
    text_add(message, "\n%s", report->fix ? report->fix : rule->fix);
    write_stack_and_history(report, message);
    if (rule->specification)
        text_add(message, "\nThe Vulkan spec states: %s", rule->specification);
    else if (rule->severity == REPORT_SEVERITY_ERROR)
        text_add(message, "\nThe rule, in short: %s", rule->summary);
    if (rule->url)
        text_add(message, " (%s)", rule->url);
}

void report_write_wait(const Report *report, Text *text)
{
    text_add(text, "%s", report_object_text(&report->objects[0]).text);
    if (report->call)
        text_add(text, ", in %s()", report->call);
    if (report->problem && report->problem[0])
        text_add(text, "\n%s", report->problem);
    if (report->fix)
        text_add(text, "\n%s", report->fix);
    write_stack_and_history(report, text);
}

/* `start` is the punctuation that comes before the key. */
static void write_field(Text *line, const char *start, const char *key, const char *value)
{
    text_add(line, "%s\"%s\":", start, key);
    text_add_json(line, value && value[0] ? value : NULL);
}

static void write_process(Text *line)
{
    char name[128];
    os_process_name(name, sizeof name);
    text_add(line, ",\"process\":{\"id\":%" PRIu64 ",\"name\":", os_process_id());
    text_add_json(line, name);
    text_add(line, "}");
}

static void write_objects(const Report *report, size_t count, Text *line)
{
    text_add(line, ",\"objects\":[");
    for (size_t i = 0; i < count; i++) {
        const ReportObject *object = &report->objects[i];
        write_field(line, i ? ",{" : "{", "type", type_name(object->type));
        text_add(line, ",\"handle\":\"0x%" PRIx64 "\"", object->handle);
        write_field(line, ",", "name", object->name);
        text_add(line, "}");
    }
    text_add(line, "]");
}

/* `source` may be NULL. */
static void write_site(Text *line, const char *start, const char *name, const SourceLine *source)
{
    write_field(line, start, "site", name);
    write_field(line, ",", "function", source ? source->function.text : NULL);
    write_field(line, ",", "file", source ? source->file.text : NULL);
    if (source)
        text_add(line, ",\"line\":%" PRIu32, source->number);
    else
        text_add(line, ",\"line\":null");
}

static void write_innermost(Text *line, const void *address, const Sites *sites)
{
    const SiteText name = site_text(address);
    const Site *site = sites_find(sites, name.text);
    write_site(line, ",", name.text, site && site->lines.count > 0 ? site->lines.list : NULL);
}

static void write_events(const Report *report, size_t count, const Sites *sites, Text *line)
{
    text_add(line, ",\"history\":[");
    for (size_t i = 0; i < count; i++) {
        const ReportStep *event = &report->history[i];
        write_field(line, i ? ",{" : "{", "call", event->call);
        write_field(line, ",", "detail", event->detail);
        write_innermost(line, event->site, sites);
        text_add(line, "}");
    }
    text_add(line, "]");
}

static void write_stack(const Report *report, size_t count, const Sites *sites, Text *line)
{
    text_add(line, ",\"stack\":[");
    for (size_t i = 0; i < count; i++) {
        const SiteText name = site_text(report->frames[i]);
        const Site *site = sites_find(sites, name.text);
        const size_t known = site ? site->lines.count : 0;
        for (size_t j = 0; j < larger(known, 1); j++) {
            write_site(line, i + j ? ",{" : "{", name.text, known ? &site->lines.list[j] : NULL);
            text_add(line, "}");
        }
    }
    text_add(line, "]");
}

static void write_record(const Report *report, const char *message, const Sites *sites, bool whole,
                         Text *line)
{
    const ReportRule *rule = report->rule;
    text_add(line, "{\"format_version\":%d", REPORT_FORMAT_VERSION);
    write_field(line, ",", "id", rule->id);
    text_add(line, ",\"id_number\":%" PRIu32, message_id_number(rule->id));
    write_field(line, ",", "severity", severity_name(rule->severity));
    write_field(line, ",", "call", report->call);
    write_field(line, ",", "message", message);
    write_objects(report, whole ? report->object_count : 0, line);
    write_events(report, whole ? report->event_count : 0, sites, line);
    write_innermost(line, whole && report->frame_count > 0 ? report->frames[0] : NULL, sites);
    write_stack(report, whole ? report->frame_count : 0, sites, line);
    write_process(line);
    text_add(line, ",\"thread\":%" PRIu64 "}\n", os_thread_id());
}

void report_write_json(const Report *report, const char *message, const Sites *sites, Text *line)
{
    write_record(report, message, sites, true, line);
    if (line->cut) {
        text_free(line);
        write_record(report, report->rule->summary, sites, false, line);
    }
}
