/* One report, and its written forms. */
#pragma once

#include "chain/vulkan.h"
#include "text/rule.h"
#include "text/source_lines.h"

enum {
    REPORT_FORMAT_VERSION = 1, /* of the JSON records */
    REPORT_MAX_OBJECTS = 4,
    REPORT_MAX_EVENTS = 12,
    REPORT_MAX_FRAMES = 5,
    REPORT_NAME_SIZE = 1024,
};

typedef struct ReportObject {
    VkObjectType type;
    uint64_t handle;
    char name[REPORT_NAME_SIZE]; /* any bytes; "" if it has none */
} ReportObject;

typedef struct ReportStep {
    const char *call;
    char detail[512];
    const void *site;
    uint32_t omitted; /* how many forgotten events came just before this one */
} ReportStep;

/* Its strings are fit to print, except the objects' names. */
typedef struct Report {
    const ReportRule *rule;
    const char *call;
    const char *problem;
    const char *fix;    /* what to do in this case, or NULL for the rule's usual fix */
    size_t frame_count; /* 0 without `backtraces` */
    const void *frames[REPORT_MAX_FRAMES]; /* the call's site, and then its callers' */
    size_t object_count;
    ReportObject objects[REPORT_MAX_OBJECTS]; /* the most important first */
    size_t event_count;
    ReportStep history[REPORT_MAX_EVENTS];
    uint32_t label_count;
    const VkDebugUtilsLabelEXT *labels;
} Report;

typedef struct ObjectText {
    char text[448];
} ObjectText;

/* VkFence 0x55d0 "frame 2" */
ObjectText report_object_text(const ReportObject *object);

/* The message, without a last newline. Its sites have yet to be turned into source lines. */
void report_write_message(const Report *report, Text *message);

/* The first object, which a thread is waiting for, on a line of its own, and then what is known of
 * it. Needs no rule, call, problem or fix. */
void report_write_wait(const Report *report, Text *text);

/* One line, with its newline. If memory is short, it has the essentials only. */
void report_write_json(const Report *report, const char *message, const Sites *sites, Text *line);
