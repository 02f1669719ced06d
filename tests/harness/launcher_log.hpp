/* The log of a launcher that takes nothing from its queue. Instances that are created during its
 * life write to it. */
#pragma once

#include "system.hpp"

extern "C" {
#include "text/launcher_format.h"
}

namespace harness
{

class LauncherLog
{
public:
    LauncherLog()
    {
        std::string empty = LOG_SIGNATURE;
        empty.resize(LOG_QUEUE_SIZE);
        write_file(folder_ / "log", empty);
    }

    std::string records() const
    {
        const std::string ring = read_file(folder_ / "log").substr(LOG_RING_START);
        return ring.substr(0, ring.find('\0'));
    }

private:
    const TemporaryFolder folder_;
    const ScopedVariable variable_{LAUNCHER_LOG_VARIABLE, folder_ / "log"};
};

} // namespace harness
