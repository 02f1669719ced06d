#include "rules.h"

#include "base/allocate.h"
#include "base/print.h"
#include "base/status.h"
#include "text/message_id.h"
#include "text/span.h"
#include "text/wrap.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINE_WIDTH = 100,
    MOST_SUGGESTIONS = 3,
};

static const char decimal_digits[] = "0123456789";

typedef bool Matcher(const char *id, Span name);

static bool is_number(Span span, const char *digits, size_t longest)
{
    return span.size > 0 && span.size <= longest && strspn(span.start, digits) >= span.size;
}

static bool is_named(const char *id, Span name)
{
    if (is_number(name, decimal_digits, 5)) {
        char ending[24];
        (void)snprintf(ending, sizeof ending, "-%05lu", strtoul(name.start, NULL, 10));
        return strcmp(strrchr(id, '-'), ending) == 0;
    }
    Span digits = name;
    if (span_take_prefix(&digits, "0x") && is_number(digits, "0123456789abcdefABCDEF", 8))
        return strtoul(digits.start, NULL, 16) == message_id_number(id);
    digits = name;
    span_take_prefix(&digits, "-");
    if (is_number(digits, decimal_digits, 10))
        return (uint32_t)strtoll(name.start, NULL, 10) == message_id_number(id);
    return span_is(name, id);
}

static bool same_letter(char one, char other)
{
    return tolower((unsigned char)one) == tolower((unsigned char)other);
}

static bool has_part(const char *id, Span part)
{
    if (is_number(part, decimal_digits, SIZE_MAX))
        return false;
    for (; *id; id++) {
        size_t same = 0;
        while (same < part.size && same_letter(id[same], part.start[same]))
            same++;
        if (same == part.size)
            return true;
    }
    return false;
}

/* From 0 to 1: the share of both strings that is in their longest common subsequence. */
static double likeness(const char *id, Span name)
{
    size_t size = strlen(id);
    size_t *common = allocated(calloc(size + 1, sizeof *common));
    for (size_t i = 0; i < name.size; i++) {
        size_t diagonal = 0;
        for (size_t j = 1; j <= size; j++) {
            size_t above = common[j];
            if (same_letter(name.start[i], id[j - 1]))
                common[j] = diagonal + 1;
            else if (common[j - 1] > above)
                common[j] = common[j - 1];
            diagonal = above;
        }
    }
    double share = 2.0 * (double)common[size] / (double)(size + name.size);
    free(common);
    return share;
}

static _Noreturn void refuse_unknown(const char *name)
{
    Text closest;
    text_init(&closest);
    for (int shown = 0; shown < MOST_SUGGESTIONS; shown++) {
        const char *best = NULL;
        double best_likeness = 0.6;
        for (size_t i = 0; i < catalog_rule_count; i++) {
            const char *id = catalog_rules[i].id;
            double found = likeness(id, span_of(name));
            if (found > best_likeness && !strstr(closest.data, id)) {
                best = id;
                best_likeness = found;
            }
        }
        if (best)
            text_add(&closest, "%s\n  %s", shown ? "" : " The closest:", best);
    }
    fail(STATUS_USAGE, "no rule is called \"%s\"; \"fencewatch explain\" lists them all.%s", name,
         closest.data);
}

typedef struct Search {
    Span name;
    Matcher *matches;
    size_t count;
    size_t last; /* an index into the catalog */
} Search;

static Search search_with(Matcher *matches, const char *name)
{
    Search search = {.name = span_trim(span_of(name)), .matches = matches};
    for (size_t i = 0; i < catalog_rule_count; i++) {
        if (matches(catalog_rules[i].id, search.name)) {
            search.count++;
            search.last = i;
        }
    }
    return search;
}

/* The rules of that name, or else those with it in their id. */
static Search find(const char *name)
{
    Search search = search_with(is_named, name);
    if (search.count == 0)
        search = search_with(has_part, name);
    if (search.count == 0)
        refuse_unknown(name);
    return search;
}

const char *rules_exact_id(const char *name)
{
    Search search = find(name);
    if (search.count == 1 && search.matches == is_named)
        return catalog_rules[search.last].id;
    say("--expect \"%s\" must name exactly one rule. Use a full id:", name);
    for (size_t i = 0; i < catalog_rule_count; i++) {
        if (search.matches(catalog_rules[i].id, search.name))
            print_lines(COLOUR_PLAIN, "  ", catalog_rules[i].id);
    }
    exit(STATUS_USAGE);
}

static void print_wrapped(Colour colour, const char *indent, const char *words)
{
    size_t width = os_terminal(STREAM_OUTPUT).width;
    /* A heading stays whole for scripts. */
    if (colour != COLOUR_HEADING && (width == 0 || width > LINE_WIDTH))
        width = LINE_WIDTH;
    Text lines;
    text_init(&lines);
    text_add_wrapped(&lines, words, indent, 0, width);
    print_answer(colour, lines.data);
    text_free(&lines);
}

static void print_section(const char *title, const char *words)
{
    if (!words)
        return;
    print_answer(COLOUR_PLAIN, "\n");
    print_wrapped(COLOUR_HEADING, "", title);
    print_wrapped(COLOUR_PLAIN, "  ", words);
}

static void describe(const ReportRule *rule, const RuleExplanation *explanation)
{
    char *title = string_format("%s (%s, 0x%08" PRIx32 ")", rule->id, severity_name(rule->severity),
                                message_id_number(rule->id));
    print_wrapped(COLOUR_HEADING, "", title);
    free(title);
    print_wrapped(COLOUR_PLAIN, "  ", rule->summary);
    print_section("Usual cause:", explanation->cause);
    print_section("Fix:", rule->fix);
    print_section("Note:", explanation->note);
    print_section("The Vulkan specification states:", rule->specification);
    print_section("Link:", rule->url);
}

static void explain(Search search)
{
    if (search.count == 1) {
        describe(&catalog_rules[search.last], &catalog_explanations[search.last]);
        return;
    }
    for (size_t i = 0; i < catalog_rule_count; i++) {
        if (search.matches(catalog_rules[i].id, search.name)) {
            print_wrapped(COLOUR_HEADING, "", catalog_rules[i].id);
            print_wrapped(COLOUR_PLAIN, "  ", catalog_rules[i].summary);
        }
    }
}

void rules_explain(char **names)
{
    if (!names[0])
        explain(find(""));
    /* A wrong name is refused before anything is printed. */
    for (size_t i = 0; names[i]; i++)
        find(names[i]);
    for (size_t i = 0; names[i]; i++) {
        print_answer(COLOUR_PLAIN, i ? "\n" : "");
        explain(find(names[i]));
    }
}
