#include "vuids/batches.h"

#include <inttypes.h>

typedef struct ValueRules {
    const char *verb, *array;
    const char *same_count, *readable; /* the ids */
} ValueRules;

static const ValueRules wait_rules = {
    "wait",
    "pWaitSemaphoreValues",
    "VUID-VkD3D12FenceSubmitInfoKHR-waitSemaphoreValuesCount-00079",
    "VUID-VkD3D12FenceSubmitInfoKHR-pWaitSemaphoreValues-parameter",
};

static const ValueRules signal_rules = {
    "signal",
    "pSignalSemaphoreValues",
    "VUID-VkD3D12FenceSubmitInfoKHR-signalSemaphoreValuesCount-00080",
    "VUID-VkD3D12FenceSubmitInfoKHR-pSignalSemaphoreValues-parameter",
};

/* Windows never maps its lowest addresses. Asking about any other would be a system call in each
 * submit. */
enum {
    LOWEST_ADDRESS = 0x10000
};

static void check_values(Call *call, const ValueRules *rules, uint32_t index, uint32_t count,
                         const uint64_t *values, uint32_t semaphore_count)
{
    if (count != semaphore_count) {
        /* The driver would read past the end of the values. */
        call->skip |= values && count < semaphore_count;
        violation(call, rules->same_count,
                  "VkD3D12FenceSubmitInfoKHR::%sSemaphoreValuesCount is %" PRIu32
                  ", but pSubmits[%" PRIu32 "].%sSemaphoreCount is %" PRIu32 ".",
                  rules->verb, count, index, rules->verb, semaphore_count);
    }
    if (count > 0 && values && (uintptr_t)values < LOWEST_ADDRESS) {
        call->is_unreadable = true;
        fatal_violation(call, rules->readable,
                        "VkD3D12FenceSubmitInfoKHR::%s of pSubmits[%" PRIu32 "] is 0x%" PRIxPTR
                        ", which is no address.",
                        rules->array, index, (uintptr_t)values);
    }
}

void check_d3d12_values(Call *call, const VkSubmitInfo *batch, uint32_t index)
{
    const VkD3D12FenceSubmitInfoKHR *info =
        chain_find_structure(batch->pNext, VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR);
    if (!info || !device_checks(call->device, KIND_BINARY))
        return;
    check_values(call, &wait_rules, index, info->waitSemaphoreValuesCount,
                 info->pWaitSemaphoreValues, batch->waitSemaphoreCount);
    check_values(call, &signal_rules, index, info->signalSemaphoreValuesCount,
                 info->pSignalSemaphoreValues, batch->signalSemaphoreCount);
}
