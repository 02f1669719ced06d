#include "trace/file/text.h"

#include "report/reporter.h"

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

void trace_tell_launcher(const char *reason)
{
    Reporter *reporter = reporter_acquire_any();
    if (!reporter)
        return;
    launcher_log_short_trace(reporter_launcher(reporter), reason);
    reporter_release(reporter);
}
