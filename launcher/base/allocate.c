#include "base/allocate.h"

#include "base/print.h"
#include "base/status.h"

#include <stdlib.h>
#include <string.h>

void *allocated(void *memory)
{
    if (!memory)
        fail(STATUS_LAUNCHER_FAILED, "out of memory");
    return memory;
}

char *string_take(Text *text)
{
    char *string = allocated(text->cut ? NULL : malloc(text->length + 1));
    memcpy(string, text->data, text->length + 1);
    text_free(text);
    return string;
}

char *string_format(const char *format, ...)
{
    Text text;
    text_init(&text);
    va_list arguments;
    va_start(arguments, format);
    text_add_list(&text, format, arguments);
    va_end(arguments);
    return string_take(&text);
}
