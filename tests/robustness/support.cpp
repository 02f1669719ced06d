#include "support.hpp"

#include <filesystem>
#ifndef _WIN32
#include <fcntl.h>
#endif

namespace fs = std::filesystem;

namespace robustness
{

scripted::Driver &fresh_driver()
{
    scripted::driver().reset();
    scripted::driver().options.automatic = true;
    return scripted::driver();
}

Options validation_only()
{
    return emulated().with_layers({validation});
}

Options emulated()
{
    return Options().with_driver(scripted_driver());
}

std::unique_ptr<Gpu> foreign_gpu(const Options &options)
{
    const auto instance = std::make_shared<Instance>(options);
    std::array<VkPhysicalDevice, scripted::physical_device_count> devices{};
    uint32_t count = devices.size();
    require(instance->vk.EnumeratePhysicalDevices(instance->handle, &count, devices.data()),
            "vkEnumeratePhysicalDevices");
    instance->physical_device = devices.back();
    return std::make_unique<Gpu>(instance, options);
}

bool knows_origin(Gpu &gpu, const Handle &handle)
{
    VkFence fence = gpu.fence();
    Capture capture(Verdict::skip_call);
    gpu.import_reference(fence, handle);
    const std::vector<Report> reports = capture.take();
    for (const Report &report : reports)
        EXPECT_EQ(report.id, other_device_rule) << report.message;
    gpu.destroy(fence);
    return !reports.empty();
}

void submit_signaled(Gpu &gpu, VkFence signaled)
{
    EXPECT_RESULT(VK_ERROR_VALIDATION_FAILED_EXT, gpu.submit(signaled));
}

void share_a_frame(Gpu &gpu, uint32_t queue)
{
    VkFence fence = gpu.fence(reference_type);
    VkFence importer = gpu.fence();
    gpu.import_reference(importer, gpu.export_reference(fence));
    gpu.submit(fence, queue);
    gpu.wait(importer);
    gpu.reset(fence);
    gpu.destroy(fence);
    gpu.destroy(importer);
}

std::vector<std::string> RecordFolder::files() const
{
    std::vector<std::string> paths;
    std::error_code missing;
    for (const auto &entry : fs::directory_iterator(fs::u8path(folder()), missing))
        paths.push_back(entry.path().u8string());
    return paths;
}

std::string RecordFolder::file() const
{
    const std::vector<std::string> paths = files();
    if (paths.size() != 1)
        throw std::runtime_error(std::to_string(paths.size()) + " files are in " + folder());
    return paths[0];
}

#ifdef _WIN32

bool is_inheritable(RawHandle handle)
{
    DWORD flags = 0;
    return GetHandleInformation(handle, &flags) && flags & HANDLE_FLAG_INHERIT;
}

std::string RecordFolder::folder() const
{
    DWORD session = 0;
    ProcessIdToSessionId(GetCurrentProcessId(), &session);
    return home_ / ("fencewatch-" + std::to_string(session));
}

/* The C library cannot open a file that is to be deleted on closing. */
std::string RecordFolder::read() const
{
    const Handle opened(CreateFileW(fs::u8path(file()).c_str(), GENERIC_READ,
                                    FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, nullptr,
                                    OPEN_EXISTING, 0, nullptr));
    DWORD size = GetFileSize(opened.get(), nullptr);
    if (size == INVALID_FILE_SIZE)
        throw std::runtime_error("cannot open " + file());
    std::string bytes(size, '\0');
    ReadFile(opened.get(), bytes.data(), size, &size, nullptr);
    return bytes;
}

/* Its owner lets nobody write to the file, so another takes its place. */
void RecordFolder::overwrite(const std::string &bytes) const
{
    const std::string path = file();
    fs::rename(fs::u8path(path), fs::u8path(home_ / unique_name()));
    write_file(path, bytes);
}

#else

bool is_inheritable(RawHandle handle)
{
    return fcntl(handle, F_GETFD) == 0;
}

std::string RecordFolder::folder() const
{
    return home_ / "fencewatch";
}

std::string RecordFolder::read() const
{
    return read_file(file());
}

void RecordFolder::overwrite(const std::string &bytes) const
{
    write_file(file(), bytes);
}

#endif

enum Request : uint64_t {
    stop,
    export_one,
    destroy_all
};

Exporter::~Exporter()
{
    if (killed_)
        return;
    EXPECT_NO_THROW(send(stop));
}

Handle Exporter::export_new_fence()
{
    send(export_one);
    return receive_handle();
}

void Exporter::destroy_fences()
{
    send(destroy_all);
    receive();
}

void Exporter::kill()
{
    killed_ = true;
    Child::kill();
}

void serve_exports(Parent &parent)
{
    fresh_driver().options.anonymous_fds = true;
    const auto gpu = foreign_gpu();
    std::vector<VkFence> fences;
    while (const uint64_t request = parent.receive()) {
        if (request == export_one) {
            parent.send_handle(
                gpu->export_reference(fences.emplace_back(gpu->fence(reference_type))));
            continue;
        }
        for (VkFence fence : std::exchange(fences, {}))
            gpu->destroy(fence);
        parent.send();
    }
}

CHILD_PROCESS(exporter)
{
    serve_exports(parent);
}

} // namespace robustness
