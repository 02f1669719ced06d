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

    std::string tables() const { return read_file(folder_ / "log").substr(LOG_TABLES_START); }

    /* Whether the table of text/launcher_tables.h has a thread in that call. */
    bool shows_call(const std::string &name) const
    {
        constexpr size_t from_ticket_to_name = 52;
        const std::string bytes = tables();
        const size_t place = bytes.find(name + '\0');
        return place != std::string::npos &&
               bytes.substr(place - from_ticket_to_name, 4) != std::string(4, '\0');
    }

    /* The first LogDevice of text/launcher_tables.h, without the version that counts its writes. */
    std::string first_device() const
    {
        constexpr size_t threads_size = size_t{512} * 256, device_size = 14336, version_at = 4;
        return tables().substr(threads_size, device_size).erase(version_at, 4);
    }

private:
    const TemporaryFolder folder_;
    const ScopedVariable variable_{LAUNCHER_LOG_VARIABLE, folder_ / "log"};
};

} // namespace harness
