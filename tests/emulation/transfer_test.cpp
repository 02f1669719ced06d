/* Export and import, for each handle type and permanence. */
#include "support.hpp"

using namespace emulation_test;

namespace
{

struct Route {
    const char *name;
    HandleType type;
    VkFenceImportFlags flags;
};

/* An exported handle of any type, which can be imported any number of times. */
struct Exported {
    Handle owned;
    RawHandle raw;
};

class Transfer : public testing::TestWithParam<Route>
{
protected:
    static HandleType type() { return GetParam().type; }

#ifdef _WIN32
    Exported export_from(VkFence fence)
    {
        HANDLE raw = gpu.export_win32(fence, type());
        return {Handle(type() == opaque_kmt ? no_handle : raw), raw};
    }
    VkFence import_into(VkFence fence, const Exported &handle)
    {
        gpu.import_win32(fence, type(), handle.raw, nullptr, GetParam().flags);
        return fence;
    }
#else
    Exported export_from(VkFence fence)
    {
        const int raw = gpu.export_fd(fence, type()).release();
        return {Handle(raw), raw};
    }
    VkFence import_into(VkFence fence, const Exported &handle)
    {
        gpu.import_fd(fence, type(), handle.owned.duplicate(), GetParam().flags);
        return fence;
    }
#endif

    Exported submit_and_export()
    {
        gpu.submit(source);
        return export_from(source);
    }

    Gpu gpu{checked()};
    VkFence source = gpu.fence(type());
};

class Reference : public Transfer
{
};

const Route reference_routes[] = {
    {"permanent", reference_type, permanent},
    {"temporary", reference_type, temporary},
#ifdef _WIN32
    {"kmt_permanent", opaque_kmt, permanent},
    {"kmt_temporary", opaque_kmt, temporary},
#endif
};

std::string route_name(const testing::TestParamInfo<Route> &info)
{
    return info.param.name;
}

} // namespace

INSTANTIATE_TEST_SUITE_P(ByReference, Transfer, testing::ValuesIn(reference_routes), route_name);
INSTANTIATE_TEST_SUITE_P(ByReference, Reference, testing::ValuesIn(reference_routes), route_name);
#ifndef _WIN32
INSTANTIATE_TEST_SUITE_P(ByCopy, Transfer, testing::Values(Route{"temporary", sync_fd, temporary}),
                         route_name);
#endif

TEST_P(Transfer, ImporterSeesRealWorkFinish)
{
    ComputeWork work(gpu);
    Gate gate(gpu);
    work.submit(source);
    VkFence importer = import_into(gpu.fence(), export_from(source));
    EXPECT_EQ(gpu.wait(importer, millisecond), VK_TIMEOUT);
    gate.open();
    gpu.wait(importer);
    EXPECT_EQ(work.runs(), 1U);
}

TEST_P(Transfer, FenceCreatedSignaledArrivesSignaled)
{
    VkFence importer = import_into(gpu.fence(), export_from(gpu.signaled_fence(type())));
    EXPECT_EQ(gpu.status(importer), VK_SUCCESS);
}

TEST_P(Transfer, OneHandleGoesIntoTwoFences)
{
    Gate gate(gpu);
    const Exported handle = submit_and_export();
    const std::vector<VkFence> importers = {import_into(gpu.fence(), handle),
                                            import_into(gpu.fence(), handle)};
    EXPECT_EQ(gpu.wait_any(importers, 0), VK_TIMEOUT);
    gate.open();
    EXPECT_EQ(gpu.wait_all(importers), VK_SUCCESS);
}

TEST_P(Transfer, OneHandleGoesIntoOneFenceTwice)
{
    const Exported handle = submit_and_export();
    EXPECT_EQ(gpu.wait(import_into(import_into(gpu.fence(), handle), handle)), VK_SUCCESS);
}

TEST_P(Transfer, HandleGoesBackIntoItsOwnFence)
{
    const Exported handle = submit_and_export();
    gpu.queue_idle();
    EXPECT_EQ(gpu.status(import_into(source, handle)), VK_SUCCESS);
}

TEST_P(Transfer, ImportHidesTheSignalThatTheFenceHad)
{
    VkFence importer = gpu.fence();
    gpu.submit(importer);
    gpu.wait(importer);
    Gate gate(gpu);
    import_into(importer, submit_and_export());
    EXPECT_EQ(gpu.status(importer), VK_NOT_READY);
    gate.open();
    EXPECT_EQ(gpu.wait(importer), VK_SUCCESS);
}

TEST_P(Transfer, ResetReachesOthersOnlyThroughAPermanentImport)
{
    const Exported handle = submit_and_export();
    VkFence importer = import_into(gpu.signaled_fence(), handle);
    VkFence other = import_into(gpu.fence(), handle);
    gpu.queue_idle();
    gpu.reset(importer);
    EXPECT_EQ(gpu.status(importer), VK_NOT_READY);
    EXPECT_EQ(gpu.status(other), GetParam().flags == permanent ? VK_NOT_READY : VK_SUCCESS);
    gpu.submit(importer);
    EXPECT_EQ(gpu.wait_all({importer, other}), VK_SUCCESS);
}

TEST_P(Transfer, ImportedPayloadCanBeExportedAgain)
{
    Gate gate(gpu);
    VkFence middle = import_into(gpu.fence(), submit_and_export());
    VkFence last = import_into(gpu.fence(), export_from(middle));
    EXPECT_EQ(gpu.status(last), VK_NOT_READY);
    gate.open();
    gpu.queue_idle();
    EXPECT_EQ(gpu.status(last), VK_SUCCESS);
}

TEST_P(Transfer, ThousandsOfImports)
{
    const Exported handle = submit_and_export();
    gpu.queue_idle();
    for (int i = 0; i < 4096; i++) {
        VkFence importer = import_into(gpu.fence(), handle);
        ASSERT_EQ(gpu.status(importer), VK_SUCCESS);
        gpu.destroy(importer);
    }
}

TEST_P(Transfer, ThousandsOfExports)
{
    for (int i = 0; i < 4096; i++) {
        if (type() == sync_fd)
            gpu.submit(source);
        ASSERT_NE(export_from(source).raw, no_handle);
        if (i % 256 == 0)
            gpu.queue_idle(); /* each pending sync fd takes up an fd */
    }
    gpu.submit(source);
    EXPECT_EQ(gpu.wait(source), VK_SUCCESS);
}

TEST_P(Reference, ExportBeforeTheSubmitAndImportAfterIt)
{
    const Exported handle = export_from(source);
    gpu.submit(source);
    EXPECT_EQ(gpu.wait(import_into(gpu.fence(), handle)), VK_SUCCESS);
}

TEST_P(Reference, EitherSideSignalsTheOther)
{
    VkFence importer = import_into(gpu.fence(), export_from(source));
    gpu.submit(source);
    gpu.wait(importer);
    gpu.reset(source);
    EXPECT_EQ(gpu.status(importer), VK_NOT_READY);
    gpu.submit(importer);
    EXPECT_EQ(gpu.wait(source), VK_SUCCESS);
}

TEST_P(Reference, OnlyAPermanentImportOutlastsAReset)
{
    VkFence importer = import_into(gpu.fence(), export_from(source));
    gpu.reset(importer);
    gpu.submit(source);
    gpu.wait(source);
    EXPECT_EQ(gpu.status(importer), GetParam().flags == permanent ? VK_SUCCESS : VK_NOT_READY);
}

TEST_P(Reference, ImportersKeepSharingOnceTheExporterIsGone)
{
    const Exported handle = export_from(source);
    VkFence first = import_into(gpu.fence(), handle);
    gpu.destroy(source);
    VkFence second = import_into(gpu.fence(), handle);
    gpu.submit(first);
    EXPECT_EQ(gpu.wait(second), VK_SUCCESS);
}

TEST(Permanence, ResetGoesBackToThePermanentImportAfterTwoTemporaryOnes)
{
    Gpu gpu(checked());
    const SharedPair pair(gpu);
    for (int i = 0; i < 2; i++)
        gpu.import_reference(pair.importer, gpu.export_reference(gpu.fence(both_types)), temporary);
    gpu.submit(pair.exporter);
    gpu.queue_idle();
    EXPECT_EQ(gpu.status(pair.importer), VK_NOT_READY);
    gpu.reset(pair.importer);
    EXPECT_EQ(gpu.status(pair.exporter), VK_NOT_READY);
}

TEST(Permanence, PermanentImportDropsATemporaryPayload)
{
    Gpu gpu(checked());
    const SharedPair pair(gpu, temporary);
    gpu.import_reference(pair.importer, gpu.export_reference(gpu.signaled_fence(both_types)));
    EXPECT_EQ(gpu.status(pair.importer), VK_SUCCESS);
}

TEST(Lifetime, HandleOutlivesItsInstance)
{
    Gpu second(checked());
    Handle handle;
    {
        Gpu first(emulation_only());
        handle = first.export_reference(first.signaled_fence(reference_type));
    }
    VkFence importer = second.fence();
    second.import_reference(importer, handle);
    EXPECT_EQ(second.status(importer), VK_SUCCESS);
}
