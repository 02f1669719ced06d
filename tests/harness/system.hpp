/* The operating system, as tests need it. Paths and values are UTF-8. */
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>

namespace harness
{

#ifdef _WIN32
using RawHandle = void *;
inline constexpr RawHandle no_handle = nullptr;
#else
using RawHandle = int;
inline constexpr RawHandle no_handle = -1;
#endif

/* Owns an fd or an NT handle. */
class Handle
{
public:
    explicit Handle(RawHandle raw = no_handle) : raw_(raw) {}
    Handle(Handle &&other) noexcept : raw_(other.release()) {}
    Handle &operator=(Handle other) noexcept
    {
        std::swap(raw_, other.raw_);
        return *this;
    }
    ~Handle() { close(); }

    RawHandle get() const { return raw_; }
    RawHandle release() { return std::exchange(raw_, no_handle); }
    Handle duplicate() const;
    void close();

private:
    RawHandle raw_;
};

/* A valid handle of something that is no fence: /dev/null or NUL. */
Handle open_null_device();

std::optional<std::string> get_variable(const std::string &name);
uint64_t number_from(const std::string &variable, uint64_t otherwise);
void set_variable(const std::string &name, const std::optional<std::string> &value);

/* Sets an environment variable, or unsets it with std::nullopt, until the end of the scope. */
class ScopedVariable
{
public:
    ScopedVariable(std::string name, const std::optional<std::string> &value);
    ~ScopedVariable();
    ScopedVariable(const ScopedVariable &) = delete;
    ScopedVariable &operator=(const ScopedVariable &) = delete;

private:
    std::string name_;
    std::optional<std::string> before_;
};

/* A new private folder, removed with its contents at the end of the scope. */
class TemporaryFolder
{
public:
    TemporaryFolder();
    ~TemporaryFolder();
    TemporaryFolder(const TemporaryFolder &) = delete;
    TemporaryFolder &operator=(const TemporaryFolder &) = delete;

    const std::string &path() const { return path_; }
    std::string operator/(const std::string &name) const { return path_ + "/" + name; }

private:
    std::string path_;
};

/* A file's bytes; empty if there is no such file. */
std::string read_file(const std::string &path);
/* Also creates the folders on the way. */
void write_file(const std::string &path, const std::string &bytes);

/* Diverts the process's standard error, the layers' included, until the end of the scope. */
class StderrCapture
{
public:
    StderrCapture();
    ~StderrCapture();
    StderrCapture(const StderrCapture &) = delete;
    StderrCapture &operator=(const StderrCapture &) = delete;

    std::string text() const;

private:
    TemporaryFolder folder_;
    int original_;
};

/* A word that no other call, in any process, returns. */
std::string unique_name();

uint32_t process_id();

/* Runs body(0) to body(count - 1) at once, each on a thread. */
void on_threads(unsigned count, const std::function<void(unsigned)> &body);

/* A path inside the build folder, such as build_path("json"). */
std::string build_path(const std::string &relative);

/* The layers' manifests: the build's, or those in the folder FENCEWATCH_TEST_MANIFESTS. */
std::string manifest_folder();
/* The path of the library that a manifest names. */
std::string library_of(const std::string &manifest);

/* A shared library, loaded until the end of the scope. */
class Library
{
public:
    explicit Library(const std::string &path);
    ~Library();
    Library(const Library &) = delete;
    Library &operator=(const Library &) = delete;

    using Symbol = void (*)();
    Symbol symbol(const char *name) const; /* NULL if there is none */

private:
    void *module_;
};
#define LIBRARY_FUNCTION(library, name) reinterpret_cast<PFN_##name>((library).symbol(#name))

#ifdef _WIN32
bool under_wine();
std::wstring wide(const std::string &utf8);

/* Has a loaded module call `replacement` for the function that it imports as `name`, until it is
 * unloaded. False if it imports none by that name. */
bool replace_import(const char *module, const char *name, void *replacement);
#endif

} // namespace harness
