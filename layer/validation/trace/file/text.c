#include "trace/file/text.h"

#include "os/mutex.h"
#include "os/output.h"

JsonText trace_text(Text *storage, const char *string, size_t most)
{
    text_init(storage);
    text_add_json(storage, string);
    text_add(storage, "%*s", JSON_PADDING, "");
    if (storage->cut)
        return JSON_TEXT("(out of memory)");

    JsonText text = {.bytes = storage->data + 1};
    while (text.bytes[text.size] != '"') {
        const size_t size = json_sequence_size(text.bytes + text.size);
        if (text.size + size > most)
            break;
        text.size += size;
        text.has_sequences |= size > 1;
    }
    return text;
}

void trace_tell_user(const char *format, ...)
{
    Text line;
    text_init(&line);
    text_add(&line, "Fencewatch: ");
    va_list arguments;
    va_start(arguments, format);
    text_add_list(&line, format, arguments);
    va_end(arguments);
    text_add(&line, "\n");
    os_global_lock(OS_LOCK_LOG);
    os_write_stderr(line.data, line.length);
    os_global_unlock(OS_LOCK_LOG);
    text_free(&line);
}
