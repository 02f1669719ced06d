/* Looking into reports and logs. */
#pragma once

#include <cstdint>
#include <sstream>
#include <string>

namespace harness
{

/* How many times `part` stands in `text`. */
inline size_t count_of(const std::string &text, const std::string &part)
{
    size_t count = 0;
    for (size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1))
        count++;
    return count;
}

inline std::string hex(uint64_t value)
{
    std::ostringstream text;
    text << "0x" << std::hex << value;
    return text.str();
}

} // namespace harness
