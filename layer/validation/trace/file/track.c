#include "trace/file/track.h"

#include "trace/file/text.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_LABEL_SIZE = 256,
    MAX_SPARE_TRACKS = 256,
};

struct Track {
    TrackKind kind;
    bool is_named;
    bool is_showing;
    uint32_t number;  /* in the file; 0 until it first shows something */
    uint64_t changed; /* when its latest state began or ended */
    TraceSlice slice;
    JsonText label;
    char bytes[];
};

/* Those that were given back, oldest first. */
static Track *spares[MAX_SPARE_TRACKS];
static size_t spare_count;
static uint32_t unnamed_counts[TRACK_KIND_COUNT];

static Track *remove_spare(size_t index)
{
    Track *track = spares[index];
    spare_count--;
    memmove(&spares[index], &spares[index + 1], (spare_count - index) * sizeof(Track *));
    return track;
}

static bool has_name(const Track *track, JsonText name)
{
    if (!track->is_named)
        return name.size == 0;
    return track->label.size == name.size && memcmp(track->bytes, name.bytes, name.size) == 0;
}

static Track *create(TrackKind kind, JsonText name)
{
    char number[16];
    JsonText label = name;
    if (name.size == 0) {
        const int size = snprintf(number, sizeof number, "#%u", (unsigned)++unnamed_counts[kind]);
        label = (JsonText){number, (size_t)size, false};
    }
    Track *track = calloc(1, sizeof *track + label.size + JSON_PADDING);
    if (!track)
        return NULL;
    track->kind = kind;
    track->is_named = name.size > 0;
    track->label = label;
    track->label.bytes = memcpy(track->bytes, label.bytes, label.size);
    return track;
}

static Track *take_empty_since(TrackKind kind, JsonText name, uint64_t time)
{
    for (size_t i = spare_count; i-- > 0;) {
        if (spares[i]->kind == kind && spares[i]->changed < time && has_name(spares[i], name))
            return remove_spare(i);
    }
    return create(kind, name);
}

Track *track_take(TrackKind kind, const char *name)
{
    if (!name[0])
        return take_empty_since(kind, JSON_TEXT(""), UINT64_MAX);
    Text storage;
    Track *track = take_empty_since(kind, trace_text(&storage, name, MAX_LABEL_SIZE), UINT64_MAX);
    text_free(&storage);
    return track;
}

static void add_spare(Track *track)
{
    if (spare_count == MAX_SPARE_TRACKS)
        free(remove_spare(0));
    spares[spare_count++] = track;
}

void track_give_back(Track *track, uint64_t time)
{
    track_show_nothing(track, time);
    add_spare(track);
}

void tracks_forget(void)
{
    while (spare_count > 0)
        free(spares[--spare_count]);
    memset(unnamed_counts, 0, sizeof unnamed_counts);
}

static uint32_t number_in_file(Track *track, uint32_t process)
{
    static const JsonText kinds[] = {JSON_TEXT_INIT("VkQueue "), JSON_TEXT_INIT("VkFence ")};
    if (track->number == 0)
        track->number = trace_new_track(process, kinds[track->kind], track->label, 1 + track->kind);
    return track->number;
}

Track *track_rename(Track *track, const char *name, uint32_t process)
{
    Text storage;
    const JsonText label = trace_text(&storage, name, MAX_LABEL_SIZE);
    const uint64_t since = track->is_showing ? track->changed : UINT64_MAX;
    Track *renamed = has_name(track, label) ? NULL : take_empty_since(track->kind, label, since);
    text_free(&storage);
    if (!renamed)
        return track;
    if (track->is_showing) {
        renamed->is_showing = true;
        renamed->changed = track->changed;
        renamed->slice = track->slice;
        if (number_in_file(renamed, process))
            trace_slice_move(&renamed->slice, renamed->number);
        track->is_showing = false;
    }
    add_spare(track);
    return renamed;
}

const JsonText *track_label(const Track *track)
{
    return &track->label;
}

/* Threads tell of their calls in any order, and a track's slices must not overlap. */
static uint64_t change_at(Track *track, uint64_t time)
{
    const uint64_t earliest = track->changed + TRACE_TICK;
    track->changed = time > earliest ? time : earliest;
    return track->changed;
}

void track_show_nothing(Track *track, uint64_t time)
{
    if (!track->is_showing)
        return;
    trace_slice_set_end(&track->slice, change_at(track, time));
    trace_slice_release(&track->slice);
    track->is_showing = false;
}

void track_show(Track *track, uint32_t process, uint64_t time, JsonText state, JsonText suffix)
{
    track_show_nothing(track, time);
    const TracePoint start = {change_at(track, time), process, number_in_file(track, process)};
    trace_slice_open(&track->slice, start, state, suffix, TRACE_NO_DETAIL);
    track->is_showing = true;
}
