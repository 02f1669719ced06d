#include "harness/system.hpp"

#include "harness/paths.h"

#include <algorithm>
#include <cstdio>
#include <fcntl.h>
#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>
#include <thread>
#include <vector>
#ifdef _WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

namespace fs = std::filesystem;

namespace harness
{

uint64_t number_from(const std::string &variable, uint64_t otherwise)
{
    const std::optional<std::string> text = get_variable(variable);
    return text ? std::stoull(*text) : otherwise;
}

ScopedVariable::ScopedVariable(std::string name, const std::optional<std::string> &value)
    : name_(std::move(name)), before_(get_variable(name_))
{
    set_variable(name_, value);
}

ScopedVariable::~ScopedVariable()
{
    set_variable(name_, before_);
}

TemporaryFolder::TemporaryFolder()
{
    const fs::path folder = fs::temp_directory_path() / ("fencewatch-test-" + unique_name());
    fs::create_directory(folder);
    fs::permissions(folder, fs::perms::owner_all);
    path_ = folder.u8string();
}

TemporaryFolder::~TemporaryFolder()
{
    std::error_code ignored;
    fs::remove_all(fs::u8path(path_), ignored);
}

std::string read_file(const std::string &path)
{
    std::ostringstream bytes;
    bytes << std::ifstream(fs::u8path(path), std::ios::binary).rdbuf();
    return bytes.str();
}

void write_file(const std::string &path, const std::string &bytes)
{
    fs::create_directories(fs::absolute(fs::u8path(path)).parent_path());
    if (!(std::ofstream(fs::u8path(path), std::ios::binary) << bytes << std::flush))
        throw std::runtime_error("cannot write " + path);
}

StderrCapture::StderrCapture() : original_(dup(fileno(stderr)))
{
    std::FILE *file = std::fopen((folder_ / "stderr").c_str(), "ab");
    if (!file)
        throw std::runtime_error("cannot create a file in " + folder_.path());
    std::fflush(stderr);
    dup2(fileno(file), fileno(stderr));
    std::fclose(file);
}

StderrCapture::~StderrCapture()
{
    std::fflush(stderr);
    dup2(original_, fileno(stderr));
    close(original_);
}

std::string StderrCapture::text() const
{
    std::fflush(stderr);
    return read_file(folder_ / "stderr");
}

std::string unique_name()
{
    return std::to_string(process_id()) + "-" + std::to_string(std::random_device()());
}

void on_threads(unsigned count, const std::function<void(unsigned)> &body)
{
    std::vector<std::thread> threads(count);
    for (unsigned i = 0; i < count; i++)
        threads[i] = std::thread(body, i);
    for (std::thread &thread : threads)
        thread.join();
}

std::string build_path(const std::string &relative)
{
    return BUILD_ROOT "/" + relative;
}

std::string manifest_folder()
{
    return get_variable("FENCEWATCH_TEST_MANIFESTS").value_or(build_path("json"));
}

std::string library_of(const std::string &manifest)
{
    const std::string text = read_file(manifest);
    const std::string key = R"("library_path": ")";
    const size_t found = text.find(key);
    if (found == std::string::npos)
        throw std::runtime_error(manifest + " names no library");
    const size_t start = found + key.size();
    std::string library = text.substr(start, text.find('"', start) - start);
    /* JSON doubles each backslash, and two slashes in a row do no harm. */
    std::replace(library.begin(), library.end(), '\\', '/');
    if (library.rfind('.', 0) == 0)
        library.insert(0, manifest, 0, manifest.find_last_of("/\\") + 1);
    return library;
}

} // namespace harness
