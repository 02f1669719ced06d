/* Short ways to write programs that have semaphores and a swapchain. */
#pragma once

#include "harness/harness.hpp"
#include "harness/scripted.hpp"
#include "harness/semaphore_handles.hpp"

namespace harness
{

inline constexpr const char *in_use = "VUID-vkResetFences-pFences-01123";

/* Three queues, present ids and external semaphores, on the scripted driver. */
Options program_options();

/* A device on the scripted driver. Work finishes as soon as it can unless `automatic` is off, so a
 * report must come from what the program knows. */
class Program : public Gpu
{
public:
    explicit Program(const Options &options = program_options(), bool automatic = true);
    ~Program() { driver.complete_all(); }
    Program(const Program &) = delete;
    Program &operator=(const Program &) = delete;

    VkResult acquire(uint32_t image, VkSemaphore semaphore, VkFence fence = VK_NULL_HANDLE);
    VkResult present(uint32_t image, const std::vector<VkSemaphore> &waits,
                     VkFence fence = VK_NULL_HANDLE, uint64_t id = 0, uint32_t queue = 0);

    void replace_swapchain(uint32_t image_count = 100) { swapchain.replace(image_count); }

    /* Submits the batch with a new fence, and waits for it. */
    void finish(const Batch &batch, uint32_t queue = 0);

    scripted::Driver &driver = scripted::driver();
    HeadlessSwapchain swapchain{*this, 100};
};

/* A fixture whose parameter says whether the driver calls itself a software driver, or else a
 * GPU's. Work is not automatic, and the driver must get no invalid call. */
class OnEachKindOfDriver : public testing::TestWithParam<bool>
{
protected:
    static bool is_software() { return GetParam(); }
    static Options options();
    void TearDown() override;

    Program gpu{options(), false};
};
std::string kind_of_driver(const testing::TestParamInfo<bool> &info);

/* Resetting `fence` is silent, and the layer makes no driver call to decide so. */
void expect_seen(Program &gpu, VkFence fence);
/* Resetting it is reported though its work is done, and the driver is not asked about it. */
Report expect_unseen(Program &gpu, VkFence fence);
/* For a Program that is not automatic. Resetting it is reported while its work runs, and silent
 * once that is done. */
void expect_out_of_sight(Program &gpu, VkFence fence);

} // namespace harness
