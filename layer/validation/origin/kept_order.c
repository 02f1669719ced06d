#include "origin/kept_order.h"

#include "origin/record.h"
#include "os/process.h"

#include <string.h>

static OsKept *sorted[RECORDS_PER_PROCESS];
static size_t sorted_count;
/* One was added while the kernel would not say where, so only their inodes are in order. */
static bool is_disordered;

typedef struct Range {
    size_t first, end;
    bool is_exact;
} Range;

static size_t first_with_inode_from(uint64_t inode)
{
    size_t low = 0;
    for (size_t high = sorted_count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (sorted[middle]->inode < inode)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* `object` is at `index`, and may have been kept more than once. */
static Range equals_around(Range within, size_t index, const OsObject *object, uint64_t process)
{
    Range equal = {index, index + 1, true};
    while (equal.first > within.first &&
           os_kept_order(sorted[equal.first - 1], object, process) == OS_ORDER_SAME)
        equal.first--;
    while (equal.end < within.end &&
           os_kept_order(sorted[equal.end], object, process) == OS_ORDER_SAME)
        equal.end++;
    return equal;
}

/* If it is empty, it is where `object` belongs. */
static Range search(const OsObject *object)
{
    Range range = {first_with_inode_from(object->inode), first_with_inode_from(object->inode + 1),
                   !is_disordered};
    const uint64_t process = range.is_exact && range.first < range.end ? os_process_id() : 0;
    while (range.is_exact && range.first < range.end) {
        const size_t middle = (range.first + range.end) / 2;
        const OsOrder order = os_kept_order(sorted[middle], object, process);
        if (order == OS_ORDER_SAME)
            return equals_around(range, middle, object, process);
        if (order == OS_ORDER_LOWER)
            range.first = middle + 1;
        else if (order == OS_ORDER_HIGHER)
            range.end = middle;
        else
            range.is_exact = false;
    }
    return range;
}

void kept_order_add(OsKept *kept, const OsObject *object)
{
    const Range place = search(object);
    is_disordered = !place.is_exact;
    memmove(&sorted[place.first + 1], &sorted[place.first],
            (sorted_count - place.first) * sizeof(OsKept *));
    sorted[place.first] = kept;
    sorted_count++;
}

void kept_order_remove(const OsKept *kept)
{
    size_t index = first_with_inode_from(kept->inode);
    while (sorted[index] != kept)
        index++;
    sorted_count--;
    memmove(&sorted[index], &sorted[index + 1], (sorted_count - index) * sizeof(OsKept *));
    is_disordered = is_disordered && sorted_count > 1;
}

OsKept *const *kept_order_find(const OsObject *object, size_t *count)
{
    const Range range = search(object);
    *count = range.end > range.first ? range.end - range.first : 0;
    return &sorted[range.first];
}
