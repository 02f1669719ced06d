#include "text/wrap.h"

#include <string.h>

static size_t characters_in(const char *bytes, size_t size)
{
    size_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += ((unsigned char)bytes[i] & 0xc0) != 0x80;
    return count;
}

/* Adds the rest of a line that has reached `column`, and returns its end. */
static const char *add_words(Text *text, const char *line, size_t column, size_t margin,
                             size_t width)
{
    for (bool is_first = true; *line && *line != '\n'; is_first = false) {
        size_t gap = strspn(line, " ");
        const char *word = line + gap;
        const size_t size = strcspn(word, " \n");
        const size_t length = characters_in(word, size);
        if (width > 0 && !is_first && size > 0 && column + gap + length > width) {
            text_add(text, "\n");
            column = 0;
            gap = margin;
        }
        text_add(text, "%*s%.*s", (int)gap, "", (int)size, word);
        column += gap + length;
        line = word + size;
    }
    return line;
}

void text_add_wrapped(Text *text, const char *string, const char *indent, size_t hang, size_t width)
{
    for (; *string; string += *string == '\n') {
        const bool is_command = *string == '\t';
        const size_t margin = strlen(indent) + strspn(string, " ") + hang;
        text_add(text, "%s%s", *string == '\n' ? "" : indent, is_command ? "  " : "");
        string =
            add_words(text, string + is_command, strlen(indent), margin, is_command ? 0 : width);
        text_add(text, "\n");
    }
}
