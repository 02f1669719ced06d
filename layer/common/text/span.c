#include "text/span.h"

#include "os/compiler.h"

#include <string.h>

/* After ASCII's: the DOS end-of-file mark, U+00A0, U+200B, U+202F, U+3000 and U+FEFF. */
static const char *const blanks[] = {
    " ",    "\t",       "\r",           "\n",           "\v",           "\f",
    "\x1a", "\xc2\xa0", "\xe2\x80\x8b", "\xe2\x80\xaf", "\xe3\x80\x80", "\xef\xbb\xbf",
};

/* Each opening mark is followed by its closing one. */
static const char *const quotes[] = {
    "\"", "\"", "'", "'", "\xe2\x80\x9c", "\xe2\x80\x9d", "\xe2\x80\x98", "\xe2\x80\x99",
};

static const char *const separators[] = {",", ":", ";"};

static void skip(Span *span, size_t size)
{
    span->start += size;
    span->size -= size;
}

static int lower(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

Span span_of(const char *text)
{
    return (Span){text, strlen(text)};
}

bool span_take_prefix(Span *span, const char *prefix)
{
    size_t size = 0;
    for (; prefix[size]; size++) {
        if (size == span->size || lower(span->start[size]) != lower(prefix[size]))
            return false;
    }
    skip(span, size);
    return true;
}

bool span_is(Span span, const char *word)
{
    return span_take_prefix(&span, word) && span.size == 0;
}

Span span_take_until_either(Span *span, char stop, char other_stop)
{
    Span taken = {span->start, 0};
    while (taken.size < span->size && taken.start[taken.size] != stop &&
           taken.start[taken.size] != other_stop)
        taken.size++;
    skip(span, taken.size);
    return taken;
}

Span span_take_until(Span *span, char stop)
{
    return span_take_until_either(span, stop, stop);
}

static bool take_any(Span *span, const char *const *marks, size_t count)
{
    for (size_t i = 0; i < count && span->size > 0; i++) {
        if (marks[i][0] == span->start[0] && span_take_prefix(span, marks[i]))
            return true;
    }
    return false;
}

static bool take_separator(Span *span)
{
    return take_any(span, separators, COUNT_OF(separators)) ||
           take_any(span, blanks, COUNT_OF(blanks)) || take_any(span, quotes, COUNT_OF(quotes));
}

Span span_take_item(Span *span)
{
    while (take_separator(span))
        continue;
    Span item = {span->start, 0};
    for (; span->size > 0 && !take_separator(span); skip(span, 1))
        item.size++;
    return item;
}

static bool drop_last_blank(Span *span)
{
    for (size_t i = 0; i < COUNT_OF(blanks); i++) {
        size_t size = strlen(blanks[i]);
        if (size <= span->size && memcmp(span->start + span->size - size, blanks[i], size) == 0) {
            span->size -= size;
            return true;
        }
    }
    return false;
}

Span span_trim_start(Span span)
{
    while (take_any(&span, blanks, COUNT_OF(blanks)))
        continue;
    return span;
}

Span span_trim(Span span)
{
    span = span_trim_start(span);
    while (drop_last_blank(&span))
        continue;
    return span;
}

bool span_take_quoted(Span *span, Span *inside)
{
    for (size_t i = 0; i < COUNT_OF(quotes); i += 2) {
        Span rest = *span;
        if (!span_take_prefix(&rest, quotes[i]))
            continue;
        for (*inside = (Span){rest.start, 0}; rest.size > 0; skip(&rest, 1), inside->size++) {
            if (span_take_prefix(&rest, quotes[i + 1])) {
                *span = rest;
                return true;
            }
        }
    }
    return false;
}

Span span_unquote(Span span)
{
    span = span_trim(span);
    Span rest = span;
    Span inside;
    return span_take_quoted(&rest, &inside) && rest.size == 0 ? inside : span;
}

/* The size of the well-formed character that starts the span, which is not empty; else 0. */
static size_t character_size(Span span, unsigned *code)
{
    static const unsigned least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)span.start;
    *code = bytes[0];
    if (*code < 0x80)
        return 1;
    size_t size = 2U + (*code >= 0xe0) + (*code >= 0xf0);
    if (*code < 0xc0 || *code > 0xf4 || size > span.size)
        return 0;
    *code &= 0x7fU >> size;
    for (size_t i = 1; i < size; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3fU);
    }
    bool surrogate = *code >= 0xd800 && *code <= 0xdfff;
    return *code < least[size] || *code > 0x10ffff || surrogate ? 0 : size;
}

bool span_is_utf8(Span span)
{
    while (span.size > 0) {
        unsigned code;
        size_t size = character_size(span, &code);
        if (size == 0)
            return false;
        skip(&span, size);
    }
    return true;
}

void span_print(Span span, char *out, size_t capacity)
{
    static const char ellipsis[] = "...";
    size_t written = 0;
    while (span.size > 0) {
        unsigned code;
        size_t size = character_size(span, &code);
        bool printable = size > 0 && code >= 0x20 && (code < 0x7f || code >= 0xa0);
        Span shown = printable ? (Span){span.start, size} : span_of("?");
        if (written + shown.size + sizeof(ellipsis) > capacity) {
            memcpy(out + written, ellipsis, sizeof(ellipsis));
            return;
        }
        memcpy(out + written, shown.start, shown.size);
        written += shown.size;
        skip(&span, size > 0 ? size : 1);
    }
    out[written] = '\0';
}
