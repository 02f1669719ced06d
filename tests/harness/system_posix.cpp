#include "harness/system.hpp"

#include <cstdlib>
#include <dlfcn.h>
#include <fcntl.h>
#include <stdexcept>
#include <unistd.h>

namespace harness
{

Handle Handle::duplicate() const
{
    const int copy = fcntl(raw_, F_DUPFD_CLOEXEC, 0);
    if (copy < 0)
        throw std::runtime_error("cannot duplicate fd " + std::to_string(raw_));
    return Handle(copy);
}

void Handle::close()
{
    if (raw_ != no_handle)
        ::close(release());
}

Handle open_null_device()
{
    return Handle(open("/dev/null", O_RDONLY | O_CLOEXEC));
}

std::optional<std::string> get_variable(const std::string &name)
{
    const char *value = std::getenv(name.c_str());
    return value ? std::optional<std::string>(value) : std::nullopt;
}

void set_variable(const std::string &name, const std::optional<std::string> &value)
{
    if (value)
        setenv(name.c_str(), value->c_str(), 1);
    else
        unsetenv(name.c_str());
}

uint32_t process_id()
{
    return static_cast<uint32_t>(getpid());
}

Library::Library(const std::string &path) : module_(dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL))
{
    if (!module_)
        throw std::runtime_error(dlerror());
}

Library::~Library()
{
    dlclose(module_);
}

Library::Symbol Library::symbol(const char *name) const
{
    return reinterpret_cast<Symbol>(dlsym(module_, name));
}

} // namespace harness
