#include "base/print.h"

#include "base/status.h"
#include "text/wrap.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t add_escaped_character(Text *text, const char *string)
{
    const unsigned char *bytes = (const unsigned char *)string;
    size_t size = text_character_size(string);
    bool is_control = (bytes[0] < 0x20 && bytes[0] != '\t' && bytes[0] != '\n') || bytes[0] == 0x7f;
    if (size == 0 || is_control)
        text_add(text, "\\x%02x", bytes[0]);
    else if (bytes[0] == 0xc2 && bytes[1] < 0xa0)
        text_add(text, "\\x%02x", bytes[1]);
    else if (bytes[0] == 0xef && bytes[1] == 0xbf && bytes[2] >= 0xbe) /* XML forbids these two */
        text_add(text, "\\ufff%c", bytes[2] == 0xbe ? 'e' : 'f');
    else
        text_add(text, "%.*s", (int)size, string);
    return size ? size : 1;
}

void text_add_escaped(Text *text, const char *string)
{
    while (*string)
        string += add_escaped_character(text, string);
}

Plural plural(unsigned long long count, const char *noun)
{
    Plural counted;
    const char *ending = noun[strlen(noun) - 1] == 's' ? "es" : "s";
    (void)snprintf(counted.text, sizeof counted.text, "%llu %s%s", count, noun,
                   count == 1 ? "" : ending);
    return counted;
}

void print(Colour colour, const char *string)
{
    Text shown;
    text_init(&shown);
    text_add_escaped(&shown, string);
    console_write(STREAM_ERROR, colour, shown.data);
    text_free(&shown);
}

void print_lines(Colour colour, const char *indent, const char *lines)
{
    Text escaped;
    Text wrapped;
    text_init(&escaped);
    text_init(&wrapped);
    text_add_escaped(&escaped, lines);
    text_add_wrapped(&wrapped, escaped.data, indent, WRAP_HANG, os_terminal(STREAM_ERROR).width);
    if (wrapped.length > 0)
        console_write(STREAM_ERROR, colour, wrapped.data);
    text_free(&wrapped);
    text_free(&escaped);
}

static PRINTF_LIKE(1, 0) void say_list(const char *format, va_list arguments)
{
    Text line;
    text_init(&line);
    text_add(&line, "fencewatch: ");
    text_add_list(&line, format, arguments);
    print_lines(COLOUR_PLAIN, "", line.data);
    text_free(&line);
}

void say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say_list(format, arguments);
    va_end(arguments);
}

_Noreturn void fail(int status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say_list(format, arguments);
    va_end(arguments);
    exit(status);
}

void print_answer(Colour colour, const char *string)
{
    if (!console_write(STREAM_OUTPUT, colour, string))
        fail(STATUS_LAUNCHER_FAILED, "cannot write to the standard output");
}
