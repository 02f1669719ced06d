#include "trace/timeline.hpp"

#include <algorithm>
#include <cmath>

namespace timeline
{
namespace
{

uint64_t nanoseconds(const std::string &microseconds)
{
    return static_cast<uint64_t>(std::llround(std::stold(microseconds) * 1000));
}

std::pair<uint64_t, uint64_t> place_of(const Members &event)
{
    return {std::stoull(event.at("pid")), std::stoull(event.at("tid"))};
}

Entry entry_of(const Members &event)
{
    Entry entry;
    entry.name = event.at("name");
    std::tie(entry.process, entry.thread) = place_of(event);
    entry.is_marker = event.at("ph") == "I";
    entry.is_unfinished = event.at("ph") == "B";
    entry.start = entry.end = nanoseconds(event.at("ts"));
    if (!entry.is_marker)
        entry.end = entry.is_unfinished ? UINT64_MAX : entry.start + nanoseconds(event.at("dur"));
    entry.members = event;
    return entry;
}

} // namespace

Timeline::Timeline(const std::string &path)
{
    const std::vector<Members> events = parse_events(harness::read_file(path));
    for (const Members &event : events) {
        const std::string &phase = event.at("ph");
        if (phase == "M" && event.at("name") == "process_name")
            processes[place_of(event).first] = event.at("args.name");
        else if (phase == "M" && event.at("name") == "thread_name")
            tracks[place_of(event)] = event.at("args.name");
        else if (phase == "X" || phase == "B" || phase == "I")
            entries.push_back(entry_of(event));
    }
    for (Entry &entry : entries)
        entry.track = tracks.at({entry.process, entry.thread});
    std::stable_sort(entries.begin(), entries.end(),
                     [](const Entry &a, const Entry &b) { return a.start < b.start; });
    check_nesting();
    add_arrows(events);
}

void Timeline::check_nesting() const
{
    std::map<std::pair<uint64_t, uint64_t>, std::vector<uint64_t>> open;
    for (const Entry &entry : entries) {
        std::vector<uint64_t> &ends = open[{entry.process, entry.thread}];
        while (!ends.empty() && ends.back() < entry.start)
            ends.pop_back();
        /* A fence or a queue is in one state at a time. */
        const bool may_nest = entry.track.rfind("Vk", 0) != 0;
        EXPECT_TRUE(ends.empty() || (may_nest && entry.end <= ends.back()))
            << entry.name << " overlaps another slice on " << entry.track;
        ends.push_back(entry.end);
    }
}

Entry Timeline::slice_at(const Members &end) const
{
    const uint64_t time = nanoseconds(end.at("ts"));
    const auto place = place_of(end);
    auto entry = std::partition_point(entries.begin(), entries.end(),
                                      [&](const Entry &other) { return other.start <= time; });
    while (entry != entries.begin()) {
        --entry;
        if (std::pair(entry->process, entry->thread) == place && time < entry->end)
            return *entry;
    }
    throw std::runtime_error("an arrow ends outside any slice, at " + end.at("ts"));
}

void Timeline::add_arrows(const std::vector<Members> &events)
{
    std::map<std::string, const Members *> starts;
    for (const Members &event : events) {
        if (event.at("ph") == "s") {
            EXPECT_TRUE(starts.emplace(event.at("id"), &event).second);
        } else if (event.at("ph") == "f") {
            const Members &start = *starts.at(event.at("id"));
            EXPECT_LT(nanoseconds(start.at("ts")), nanoseconds(event.at("ts")));
            arrows.push_back({event.at("name"), slice_at(start), slice_at(event)});
        }
    }
    std::stable_sort(arrows.begin(), arrows.end(),
                     [](const Arrow &a, const Arrow &b) { return a.to.start < b.to.start; });
}

std::vector<Entry> Timeline::all(const std::string &name) const
{
    std::vector<Entry> found;
    std::copy_if(entries.begin(), entries.end(), std::back_inserter(found),
                 [&](const Entry &entry) { return entry.name == name; });
    return found;
}

Entry Timeline::only(const std::string &name) const
{
    const std::vector<Entry> found = all(name);
    if (found.size() != 1)
        throw std::runtime_error(std::to_string(found.size()) + " entries are called " + name);
    return found[0];
}

Strings Timeline::on_track(const std::string &track) const
{
    Strings names;
    for (const Entry &entry : entries) {
        if (entry.track == track)
            names.push_back(entry.name);
    }
    return names;
}

Strings Timeline::arrow_ends() const
{
    Strings ends;
    for (const Arrow &arrow : arrows)
        ends.push_back(arrow.from.name + " -> " + arrow.to.name);
    return ends;
}

void run_frames(harness::Gpu &gpu, VkFence fence, int count)
{
    for (int i = 0; i < count; i++) {
        gpu.submit(fence);
        gpu.wait(fence);
        gpu.reset(fence);
    }
}

} // namespace timeline
