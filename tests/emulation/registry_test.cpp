/* The map in which the layers look up instances, devices and queues without a lock. */
#include "registry_probe.h"

#include <gtest/gtest.h>

#include <atomic>
#include <thread>
#include <vector>

namespace
{

void add_each(std::vector<char> &objects)
{
    for (char &object : objects)
        ASSERT_TRUE(probe_add(&object, &object));
    for (char &object : objects)
        ASSERT_EQ(probe_find(&object), &object);
}

void remove_each(const std::vector<char> &objects)
{
    for (const char &object : objects) {
        probe_remove(&object);
        ASSERT_EQ(probe_find(&object), nullptr);
    }
}

std::vector<void *> pages()
{
    std::vector<void *> found;
    for (void *page = probe_page_after(nullptr); page; page = probe_page_after(page))
        found.push_back(page);
    return found;
}

} // namespace

TEST(Registry, PagesThatALookUpMayBeOnOutlastTheLastKeyAndAreUsedAgain)
{
    std::vector<char> objects(4000);
    add_each(objects);
    const std::vector<void *> before = pages();
    ASSERT_GT(before.size(), 60U) << "too few to need the heap";
    remove_each(objects);
    EXPECT_EQ(pages(), before);
    add_each(objects);
    EXPECT_EQ(pages(), before);
    remove_each(objects);
}

/* As a queue's first submit does, while another thread destroys the only device in use. */
TEST(Registry, MissingKeyIsLookedUpWhileTheLastIsRemoved)
{
    std::atomic<bool> done = false;
    std::thread looker([&] {
        const char missing = 0;
        while (!done)
            ASSERT_EQ(probe_find(&missing), nullptr);
    });
    std::vector<char> objects(200);
    for (int round = 0; round < 500; round++) {
        add_each(objects);
        remove_each(objects);
    }
    done = true;
    looker.join();
}
