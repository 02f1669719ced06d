/* Reading a trace back, as strictly as a browser does. */
#pragma once

#include "harness/harness.hpp"
#include "harness/scripted.hpp"

#include <map>

namespace timeline
{

using Strings = std::vector<std::string>;

/* An event's members. Those of "args" go by "args.NAME", and a repeated one has its last value. */
using Members = std::map<std::string, std::string>;

/* Throws unless `text` is a JSON array of objects. */
std::vector<Members> parse_events(const std::string &text);

/* A slice or a marker. Times are in nanoseconds. */
struct Entry {
    std::string name, track;
    uint64_t process = 0, thread = 0;
    uint64_t start = 0, end = 0;
    bool is_marker = false, is_unfinished = false;
    Members members;
};

struct Arrow {
    std::string name;
    Entry from, to;
};

/* Fails the test if the slices of a track do not nest, or an arrow lacks a slice at either end. */
class Timeline
{
public:
    explicit Timeline(const std::string &path);

    /* All in the order of time. */
    std::vector<Entry> all(const std::string &name) const;
    Strings on_track(const std::string &track) const;
    /* Each as "vkQueueSubmit -> vkWaitForFences". */
    Strings arrow_ends() const;
    /* Throws unless there is exactly one. */
    Entry only(const std::string &name) const;

    std::vector<Entry> entries;
    std::vector<Arrow> arrows;
    std::map<uint64_t, std::string> processes;
    std::map<std::pair<uint64_t, uint64_t>, std::string> tracks;

private:
    Entry slice_at(const Members &end) const;
    void add_arrows(const std::vector<Members> &events);
    void check_nesting() const;
};

/* Traces every instance that the test and its children make. */
class Traced : public testing::Test
{
protected:
    Timeline read() const { return Timeline(path); }

    harness::TemporaryFolder folder;
    std::string path = folder / "trace.json";
    harness::ScopedVariable setting{"VK_FENCEWATCH_VALIDATION_TRACE_FILENAME", path};
};

/* Submit, wait and reset. */
void run_frames(harness::Gpu &gpu, VkFence fence, int count);

} // namespace timeline
