#include "commands.hpp"

namespace harness
{

static void submit2_core(ScriptedGpu &gpu, VkFence fence)
{
    gpu.vk.QueueSubmit2(gpu.queues[0], 0, nullptr, fence);
}

static void submit2_extension(ScriptedGpu &gpu, VkFence fence)
{
    gpu.vk.QueueSubmit2KHR(gpu.queues[0], 0, nullptr, fence);
}

static void import_something(ScriptedGpu &gpu, VkFence fence)
{
    gpu.import_reference(fence, Handle(gpu.driver.peer_export(reference_type, false)));
}

static std::vector<FenceCommand> signalling_commands()
{
    return {
        {"Submit", [](ScriptedGpu &gpu, VkFence fence) { gpu.submit(fence); },
         "VUID-vkQueueSubmit-fence-parameter", "VUID-vkQueueSubmit-commonparent",
         "VUID-vkQueueSubmit-fence-00064", "VUID-vkQueueSubmit-fence-00063"},
        {"Submit2", submit2_core, "VUID-vkQueueSubmit2-fence-parameter",
         "VUID-vkQueueSubmit2-commonparent", "VUID-vkQueueSubmit2-fence-04895",
         "VUID-vkQueueSubmit2-fence-04894"},
        {"Submit2KHR", submit2_extension, "VUID-vkQueueSubmit2-fence-parameter",
         "VUID-vkQueueSubmit2-commonparent", "VUID-vkQueueSubmit2-fence-04895",
         "VUID-vkQueueSubmit2-fence-04894"},
        {"BindSparse", [](ScriptedGpu &gpu, VkFence fence) { gpu.bind_sparse(fence); },
         "VUID-vkQueueBindSparse-fence-parameter", "VUID-vkQueueBindSparse-commonparent",
         "VUID-vkQueueBindSparse-fence-01114", "VUID-vkQueueBindSparse-fence-01113"},
        {"Acquire",
         [](ScriptedGpu &gpu, VkFence fence) {
             gpu.acquire(fence, fence ? VK_NULL_HANDLE : gpu.semaphore());
         },
         "VUID-vkAcquireNextImageKHR-fence-parameter", "VUID-vkAcquireNextImageKHR-fence-parent",
         "VUID-vkAcquireNextImageKHR-fence-10066", "VUID-vkAcquireNextImageKHR-fence-01287"},
        {"Acquire2",
         [](ScriptedGpu &gpu, VkFence fence) {
             gpu.acquire2(fence, fence ? VK_NULL_HANDLE : gpu.semaphore());
         },
         "VUID-VkAcquireNextImageInfoKHR-fence-parameter",
         "VUID-VkAcquireNextImageInfoKHR-commonparent",
         "VUID-VkAcquireNextImageInfoKHR-fence-10067",
         "VUID-VkAcquireNextImageInfoKHR-fence-01289"},
        {"Present", [](ScriptedGpu &gpu, VkFence fence) { gpu.present(fence); },
         "VUID-VkSwapchainPresentFenceInfoKHR-pFences-parameter",
         "UNASSIGNED-VkSwapchainPresentFenceInfoKHR-pFences-parent",
         "VUID-VkSwapchainPresentFenceInfoKHR-pFences-07759",
         "VUID-VkSwapchainPresentFenceInfoKHR-pFences-07758"},
    };
}

static std::vector<FenceCommand> other_commands()
{
    return {
        {"Reset", [](ScriptedGpu &gpu, VkFence fence) { gpu.reset(fence); },
         "VUID-vkResetFences-pFences-parameter", "VUID-vkResetFences-pFences-parent", reset_in_use},
        {"Destroy", [](ScriptedGpu &gpu, VkFence fence) { gpu.destroy(fence); },
         "VUID-vkDestroyFence-fence-parameter", "VUID-vkDestroyFence-fence-parent",
         "VUID-vkDestroyFence-fence-01120"},
        {"Status", [](ScriptedGpu &gpu, VkFence fence) { gpu.status(fence); },
         "VUID-vkGetFenceStatus-fence-parameter", "VUID-vkGetFenceStatus-fence-parent"},
        {"Wait", [](ScriptedGpu &gpu, VkFence fence) { gpu.wait(fence, 0); },
         "VUID-vkWaitForFences-pFences-parameter", "VUID-vkWaitForFences-pFences-parent"},
        {"Export", [](ScriptedGpu &gpu, VkFence fence) { gpu.export_reference(fence); },
         fd_or_win32("VUID-VkFenceGetFdInfoKHR-fence-parameter",
                     "VUID-VkFenceGetWin32HandleInfoKHR-fence-parameter"),
         fd_or_win32("UNASSIGNED-VkFenceGetFdInfoKHR-fence-parent",
                     "UNASSIGNED-VkFenceGetWin32HandleInfoKHR-fence-parent")},
        {"Import", import_something,
         fd_or_win32("VUID-VkImportFenceFdInfoKHR-fence-parameter",
                     "VUID-VkImportFenceWin32HandleInfoKHR-fence-parameter"),
         fd_or_win32("UNASSIGNED-VkImportFenceFdInfoKHR-fence-parent",
                     "UNASSIGNED-VkImportFenceWin32HandleInfoKHR-fence-parent"),
         fd_or_win32("VUID-vkImportFenceFdKHR-fence-01463",
                     "VUID-vkImportFenceWin32HandleKHR-fence-04448")},
    };
}

std::vector<FenceCommand> fence_commands(const char *FenceCommand::*rule)
{
    std::vector<FenceCommand> found;
    for (const auto &commands : {signalling_commands(), other_commands()})
        std::copy_if(commands.begin(), commands.end(), std::back_inserter(found),
                     [&](const FenceCommand &command) { return command.*rule != nullptr; });
    return found;
}

} // namespace harness
