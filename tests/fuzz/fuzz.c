#include "fuzz.h"

#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void require(bool holds, const char *condition)
{
    if (holds)
        return;
    (void)fprintf(stderr, "This does not hold: %s\n", condition);
    abort();
}

wchar_t *decode(const char *encoding, const void *text, size_t size)
{
    /* One converter stays open, or the C library would load its module again for each input. */
    static iconv_t keeper;
    if (!keeper)
        keeper = iconv_open("UTF-32LE", "UTF-16LE");

    wchar_t *characters = calloc(size + 1, sizeof(*characters));
    char *in = (char *)text;
    char *out = (char *)characters;
    size_t room = size * sizeof(*characters);
    iconv_t converter = iconv_open("UTF-32LE", encoding);
    size_t result = iconv(converter, &in, &size, &out, &room);
    iconv_close(converter);
    if (result != (size_t)-1)
        return characters;
    free(characters);
    return NULL;
}

wchar_t *decode_utf8(const char *text)
{
    return decode("UTF-8", text, strlen(text));
}

bool is_utf8(const char *text)
{
    wchar_t *characters = decode_utf8(text);
    bool valid = characters != NULL;
    free(characters);
    return valid;
}

bool is_printable(const char *text)
{
    wchar_t *characters = decode_utf8(text);
    bool printable = characters != NULL;
    for (const wchar_t *next = characters; printable && *next; next++)
        printable = *next >= 0x20 && (*next < 0x7f || *next >= 0xa0);
    free(characters);
    return printable;
}
