/* The input is a Windows object's UTF-16 name, and then the bytes of a debug name. */
#include "fuzz.h"
#include "origin/win32_name.h"
#include "os/utf16.h"
#include "text/text.h"

#include <stdlib.h>
#include <string.h>

static void check_conversion(const uint16_t *name, size_t count)
{
    char *whole = malloc(3 * count + 1);
    REQUIRE(utf16_to_utf8(name, count, whole, 3 * count + 1) == count);
    wchar_t *ours = decode_utf8(whole);
    wchar_t *theirs = decode("UTF-16LE", name, 2 * count);
    REQUIRE(ours && (theirs ? wcscmp(ours, theirs) == 0 : wcschr(ours, 0xfffd) != NULL));

    size_t capacity = 1 + name[0] % (3 * count + 1);
    char *part = malloc(capacity);
    utf16_to_utf8(name, count, part, capacity);
    REQUIRE(is_utf8(part) && strncmp(part, whole, strlen(part)) == 0);

    Win32NameText shown = win32_name_text(name);
    REQUIRE(is_utf8(shown.text));
    REQUIRE(strcmp(shown.text, whole) == 0 ||
            strcmp(shown.text + strlen(shown.text) - 3, "...") == 0);
    free(part);
    free(theirs);
    free(ours);
    free(whole);
}

static void check_key(uint16_t *name, size_t count)
{
    Win32NameKey key = win32_name_key(name);
    REQUIRE(!win32_name_keys_match(key, win32_name_key(NULL)));
    if (count == 0)
        return;
    name[count - 1] ^= 1;
    REQUIRE(!win32_name_keys_match(key, win32_name_key(name)));
}

/* Reads one character of a JSON string, and moves past it. */
static wchar_t take_json_character(const wchar_t **next)
{
    wchar_t character = *(*next)++;
    REQUIRE(character != 0 && character != '"');
    if (character != '\\')
        return character;
    character = *(*next)++;
    if (character != 'u') {
        REQUIRE(character == '"' || character == '\\' || character == 'n');
        return character == 'n' ? '\n' : character;
    }
    REQUIRE(wcsspn(*next, L"0123456789abcdef") >= 4);
    wchar_t digits[5] = {0};
    wmemcpy(digits, *next, 4);
    *next += 4;
    return (wchar_t)wcstol(digits, NULL, 16);
}

static void check_json(const char *name)
{
    Text text;
    text_init(&text);
    text_add_json(&text, name);
    REQUIRE(text.length == strlen(text.data) && is_printable(text.data));

    wchar_t *json = decode_utf8(text.data);
    wchar_t *original = decode_utf8(name);
    const wchar_t *next = json + 1;
    size_t count = 0;
    for (; *next != '"'; count++) {
        wchar_t character = take_json_character(&next);
        REQUIRE(!original || character == original[count]);
    }
    REQUIRE(json[0] == '"' && next[1] == 0 && (!original || original[count] == 0));
    free(original);
    free(json);
    text_free(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint16_t *name = calloc(size / 2 + 1, sizeof(*name));
    memcpy(name, data, size / 2 * sizeof(*name));
    size_t count = 0;
    while (name[count])
        count++;
    check_conversion(name, count);
    check_key(name, count);
    free(name);

    char *bytes = strndup((const char *)data, size);
    Printable shown = printable(bytes);
    REQUIRE(is_printable(shown.text));
    check_json(bytes);
    free(bytes);
    return 0;
}
