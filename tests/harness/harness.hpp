/* Everything that a suite needs. Each header below is the manual of its part.
 *
 *     using namespace harness;
 *
 *     TEST(Reset, WhileItsWorkIsPending)
 *     {
 *         Gpu gpu;
 *         VkFence fence = gpu.fence();
 *         Gate gate(gpu);
 *         gpu.submit(fence);
 *         Report report = EXPECT_VUID("VUID-vkResetFences-pFences-01123", gpu.reset(fence));
 *         EXPECT_CONTAINS(report.message, "pFences[0]");
 *     }
 *
 * The harness has the main(). It drops the user's VK_* variables, and makes a private folder the
 * working directory, home and XDG_RUNTIME_DIR. What it cannot set up, it throws. */
#pragma once

#include "harness/batches.hpp"
#include "harness/child.hpp"
#include "harness/expect.hpp"
#include "harness/gpu.hpp"
#include "harness/handles.hpp"
#include "harness/swapchain.hpp"
#include "harness/system.hpp"
#include "harness/work.hpp"
