#include "semaphores.hpp"

namespace harness
{

VkResult SemaphoreGpu::put(VkSemaphore semaphore, const Handle &handle, VkFlags flags,
                           SemaphoreType type)
{
    return put_handle(*this, semaphore, handle.duplicate(), flags, type);
}

} // namespace harness
