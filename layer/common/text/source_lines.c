#include "text/source_lines.h"

#include "os/tool.h"
#include "text/span.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* No text may keep its reader waiting for longer than these modules take. */
enum {
    MOST_MODULES = 16
};

/* The end of the last phrase that introduces a site between `line` and `end`, or NULL. */
static const char *find_start(const char *line, const char *end)
{
    /* The launcher indents the lines, and a chain has its sites in brackets. */
    static const char *const phrases[] = {"Called at ", "  from ", "  at ", "(at ", "; at "};
    for (const char *start = end; start > line; start--) {
        for (size_t i = 0; i < COUNT_OF(phrases); i++) {
            const size_t size = strlen(phrases[i]);
            if ((size_t)(start - line) >= size && memcmp(start - size, phrases[i], size) == 0)
                return start;
        }
    }
    return NULL;
}

/* The text's first site; empty, at the text's end, if it has none. */
static Span next_site(const char *text)
{
    for (const char *plus = text; (plus = strstr(plus, "+0x")); plus++) {
        const char *end = plus + 3 + strspn(plus + 3, "0123456789abcdef");
        const char *line = plus;
        while (line > text && line[-1] != '\n')
            line--;
        const char *start = strchr("\n)", *end) ? find_start(line, plus) : NULL;
        if (start)
            return (Span){start, (size_t)(end - start)};
    }
    return (Span){text + strlen(text), 0};
}

static Span module_of(Span site)
{
    while (site.start[--site.size] != '+') {
    }
    return site;
}

static bool is_same(Span one, Span other)
{
    return one.size == other.size && memcmp(one.start, other.start, one.size) == 0;
}

static const Site *find(const Site *newest, Span name)
{
    while (newest && !is_same(span_of(newest->name), name))
        newest = newest->older;
    return newest;
}

static bool took_too_long(const Site *site, Span module)
{
    while (site && !(site->took_too_long && is_same(module_of(span_of(site->name)), module)))
        site = site->older;
    return site != NULL;
}

static bool is_missing(const Site *newest, Span name)
{
    return !find(newest, name) && !took_too_long(newest, module_of(name));
}

bool sites_are_missing(const Sites *sites, const char *text)
{
    Span name = next_site(text);
    while (name.size > 0 && !is_missing(LOAD(sites->newest), name))
        name = next_site(name.start + name.size);
    return name.size > 0;
}

/* New sites of one module. */
typedef struct Batch {
    Span module;
    size_t count;
    Site *sites[MOST_OFFSETS];
    SourceLines *lines[MOST_OFFSETS];
    uint64_t offsets[MOST_OFFSETS];
} Batch;

/* Takes the first new site, and the others of its module. */
static void gather(const Sites *sites, const char *text, Batch *batch)
{
    Site *newest = LOAD(sites->newest);
    for (Span name = next_site(text); name.size > 0 && batch->count < MOST_OFFSETS;
         name = next_site(name.start + name.size)) {
        const Span module = module_of(name);
        if ((batch->count > 0 && !is_same(module, batch->module)) || !is_missing(newest, name))
            continue;
        Site *site = calloc(1, sizeof *site + name.size + 1);
        if (!site)
            return;
        memcpy(site->name, name.start, name.size);
        site->older = newest;
        newest = site;
        batch->module = module;
        batch->offsets[batch->count] = strtoull(site->name + module.size + 1, NULL, 16);
        batch->lines[batch->count] = &site->lines;
        batch->sites[batch->count++] = site;
    }
}

static void keep(Sites *sites, Site *site)
{
    site->older = LOAD(sites->newest);
    while (!atomic_compare_exchange_weak(&sites->newest, &site->older, site)) {
    }
}

/* Another process had another working directory. */
static bool is_absolute(const char *path)
{
    return path[0] == '/' || path[0] == '\\' || (path[0] && path[1] == ':');
}

static void look_up(Sites *sites, const Batch *batch, bool are_own)
{
    char *module = calloc(1, batch->module.size + 1);
    if (module)
        memcpy(module, batch->module.start, batch->module.size);
    const bool has_changed = module && are_own && os_module_has_changed(module);
    const bool is_sound = module && !has_changed && (are_own || is_absolute(module));
    const bool is_in_time =
        !is_sound || addr2line(module, batch->count, batch->offsets, batch->lines);
    free(module);
    for (size_t i = 0; i < batch->count; i++) {
        batch->sites[i]->took_too_long = !is_in_time;
        batch->sites[i]->has_changed = has_changed;
        keep(sites, batch->sites[i]);
    }
}

void sites_look_up(Sites *sites, const char *text, bool are_own)
{
    Batch *batch = malloc(sizeof *batch);
    for (int round = 0; batch && round < MOST_MODULES; round++) {
        batch->count = 0;
        gather(sites, text, batch);
        if (batch->count == 0)
            break;
        look_up(sites, batch, are_own);
    }
    free(batch);
}

static void add_words(const Site *site, Text *out)
{
    for (size_t i = 0; i < site->lines.count; i++) {
        const SourceLine *line = &site->lines.list[i];
        text_add(out, "%s%s:%" PRIu32 "%s%s", i > 0 ? ", inlined at " : "", line->file.text,
                 line->number, line->function.text[0] ? " in " : "", line->function.text);
    }
}

void sites_translate(const Sites *sites, const char *text, Text *out)
{
    while (*text) {
        const Span name = next_site(text);
        const Site *site = find(LOAD(sites->newest), name);
        const bool has_line = site && site->lines.count > 0;
        const char *end = name.start + name.size;
        text_add(out, "%.*s", (int)((has_line ? name.start : end) - text), text);
        if (has_line)
            add_words(site, out);
        if (site && site->has_changed) /* which also keeps the launcher from looking it up */
            text_add(out, ", in a file that has changed");
        text = end;
    }
}

const Site *sites_find(const Sites *sites, const char *name)
{
    return find(LOAD(sites->newest), span_of(name));
}

void sites_free(Sites *sites)
{
    for (Site *site = LOAD(sites->newest), *older; site; site = older) {
        older = site->older;
        free(site);
    }
}
