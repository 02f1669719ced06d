#include "support.hpp"

#include <filesystem>

namespace harness
{

INSTANTIATE_TEST_SUITE_P(, BothDrivers,
                         testing::Values(Stack{Driver::lavapipe}, Stack{Driver::radv}),
                         testing::PrintToStringParamName());

std::ostream &operator<<(std::ostream &stream, const Stack &stack)
{
    const char *drivers[] = {"lavapipe", "radv", "lavapipe_without_fds"};
    const char *layers[] = {"_with_no_layer", "", "_emulated"};
    return stream << drivers[static_cast<int>(stack.driver)]
                  << layers[static_cast<int>(stack.layers)];
}

static std::string radv_manifest()
{
    const std::string manifest = lavapipe();
    const size_t name = manifest.rfind("lvp");
    return manifest.substr(0, name) + "radeon" + manifest.substr(name + 3);
}

static Options options_for(Stack stack)
{
    const std::vector<const char *> layers[] = {{}, {validation}, {validation, emulation}};
    return Options()
        .with_driver(stack.driver == Driver::radv ? radv_manifest() : lavapipe())
        .with_layers(layers[static_cast<int>(stack.layers)])
        .with_instance_extension(VK_KHR_SURFACE_EXTENSION_NAME)
        .with_instance_extension(VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME)
        .with_device_extension(VK_KHR_SWAPCHAIN_EXTENSION_NAME)
        .with_device_extension(VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME)
        .with_device_extension(VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME);
}

static std::shared_ptr<Instance> new_instance(Stack stack)
{
    syncobj_device(); /* ends a run outside the guest, before it can touch /dev */
    /* The fake card has no memory to share with a display. */
    set_variable("MESA_VK_WSI_DEBUG", "sw");
    if (stack.driver != Driver::lavapipe_without_fds)
        return std::make_shared<Instance>(options_for(stack));

    std::filesystem::rename("/dev/udmabuf", "/dev/guest/udmabuf");
    const std::shared_ptr<void> restore(
        nullptr, [](void *) { std::filesystem::rename("/dev/guest/udmabuf", "/dev/udmabuf"); });
    return std::make_shared<Instance>(options_for(stack));
}

/* Never destroyed, since the shim's own exit handler may have run by then. */
static std::shared_ptr<Instance> instance_for(Stack stack)
{
    static auto *instances = new std::map<std::pair<Driver, Layers>, std::shared_ptr<Instance>>;
    std::shared_ptr<Instance> &instance = (*instances)[{stack.driver, stack.layers}];
    if (!instance)
        instance = new_instance(stack);
    return instance;
}

RealGpu::RealGpu(Stack stack)
    : Gpu(instance_for(stack), options_for(stack)), commands_(*this, [](VkCommandBuffer) {})
{
}

VkResult RealGpu::run(VkFence fence, Point signal, Point wait)
{
    const auto if_given = [](Point point) { return point.semaphore ? Points{point} : Points(); };
    return submit_batch(*this, {if_given(wait), if_given(signal), commands()}, fence);
}

VkSemaphore RealGpu::import_semaphore(Handle fd)
{
    VkSemaphore importer = semaphore();
    Gpu::import_semaphore(importer, std::move(fd), true, true);
    return importer;
}

VkFence RealGpu::import_fence(Handle fd)
{
    VkFence importer = fence(sync_fd);
    EXPECT_EQ(import_fd(importer, sync_fd, std::move(fd), temporary), VK_SUCCESS);
    return importer;
}

std::string RealGpu::refused_import(HandleType type, const Handle &fd)
{
    Capture capture;
    EXPECT_LT(import_fd(fence(), type, fd.get(), temporary), VK_SUCCESS);
    EXPECT_TRUE(is_open(fd.get()));
    std::vector<std::string> ids;
    std::string text;
    for (const Report &report : capture.take()) {
        const bool from_mesa = report.id.rfind("../src/", 0) == 0;
        if (!from_mesa) {
            ids.push_back(report.id);
            text = report.message;
        }
    }
    EXPECT_EQ(ids, std::vector<std::string>{invalid_fd});
    return text;
}

VkFence RealGpu::share(VkFence shared)
{
    VkFence importer = fence();
    EXPECT_EQ(import_reference(importer, export_reference(shared)), VK_SUCCESS);
    return importer;
}

void PendingFile::signal()
{
    if (id_ != 0)
        signal_sync_file(std::exchange(id_, 0));
}

Handle merged(const Handle &first, const Handle &second)
{
    return Handle(merge_sync_files(first.get(), second.get()));
}

} // namespace harness
