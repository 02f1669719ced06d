#include "junit.h"

#include "base/allocate.h"
#include "base/print.h"

#include <stdlib.h>

static const char *entity(char character, bool in_attribute)
{
    switch (character) {
    case '&':
        return "&amp;";
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '"':
        return in_attribute ? "&quot;" : NULL;
    case '\n':
        return in_attribute ? "&#10;" : NULL;
    case '\t':
        return in_attribute ? "&#09;" : NULL;
    default:
        return NULL;
    }
}

static void add_content(Text *xml, const char *string, bool in_attribute)
{
    Text legal;
    text_init(&legal);
    text_add_escaped(&legal, string);
    for (const char *next = legal.data; *next; next++) {
        const char *replacement = entity(*next, in_attribute);
        text_add(xml, "%s", replacement ? replacement : (const char[]){*next, '\0'});
    }
    text_free(&legal);
}

static void add_attribute(Text *xml, const char *name, const char *value)
{
    text_add(xml, " %s=\"", name);
    add_content(xml, value, true);
    text_add(xml, "\"");
}

static void add_case(Text *xml, const char *program, const Check *check)
{
    text_add(xml, "    <testcase");
    add_attribute(xml, "name", check->name);
    add_attribute(xml, "classname", program);
    if (!check->headline[0]) {
        text_add(xml, " />\n");
        return;
    }
    const char *element = check->status ? "failure" : "system-out";
    text_add(xml, ">\n      <%s", element);
    if (check->status)
        add_attribute(xml, "message", check->headline);
    text_add(xml, ">");
    add_content(xml, check->headline, false);
    text_add(xml, "%s", check->detail[0] ? "\n" : "");
    add_content(xml, check->detail, false);
    text_add(xml, "</%s>\n    </testcase>\n", element);
}

void junit_write(ResultFile *file, const char *program, const Verdict *verdict, double seconds)
{
    size_t failures = 0;
    for (size_t i = 0; i < verdict->count; i++)
        failures += verdict->checks[i].status != 0;
    char *totals = string_format("tests=\"%zu\" errors=\"0\" time=\"%.3f\" failures=\"%zu\"",
                                 verdict->count, seconds, failures);
    Text xml;
    text_init(&xml);
    text_add(&xml, "<?xml version='1.0' encoding='utf-8'?>\n");
    text_add(&xml, "<testsuites %s name=\"fencewatch\">\n  <testsuite %s", totals, totals);
    add_attribute(&xml, "name", program);
    text_add(&xml, ">\n");
    for (size_t i = 0; i < verdict->count; i++)
        add_case(&xml, program, &verdict->checks[i]);
    text_add(&xml, "  </testsuite>\n</testsuites>\n");

    char *document = string_take(&xml);
    result_file_write(file, document);
    free(document);
    free(totals);
}
