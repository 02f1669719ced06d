#include "harness/child.hpp"
#include "harness/expect.hpp"

#include <filesystem>
#ifndef _WIN32
#include <unistd.h>
#endif

using namespace harness;

static void drop_user_variables()
{
    std::vector<std::string> names;
    for (char **entry = environ; *entry; entry++) {
        const std::string text = *entry;
        names.push_back(text.substr(0, text.find('=')));
    }
    for (const std::string &name : names) {
        if (name.rfind("VK_", 0) == 0 || name.rfind("GTEST_", 0) == 0)
            set_variable(name, std::nullopt);
    }
    set_variable("FENCEWATCH_LAUNCHER_LOG", std::nullopt);
}

static void isolate(const TemporaryFolder &home)
{
    drop_user_variables();
    for (const char *name :
         {"FENCEWATCH_TEST_RULE_LOG", "FENCEWATCH_TEST_LOADER", "FENCEWATCH_TEST_MANIFESTS"}) {
        if (const auto path = get_variable(name))
            set_variable(name,
                         std::filesystem::absolute(std::filesystem::u8path(*path)).u8string());
    }
    for (const char *name : {"XDG_DATA_HOME", "XDG_CONFIG_HOME"})
        set_variable(name, std::nullopt);
    for (const char *name : {"HOME", "XDG_RUNTIME_DIR", "LOCALAPPDATA"})
        set_variable(name, home.path());
    std::filesystem::current_path(std::filesystem::u8path(home.path()));

    set_variable("VK_ADD_LAYER_PATH", manifest_folder());
    set_variable("VK_LOADER_LAYERS_DISABLE", "~implicit~");
    set_variable("MESA_SHADER_CACHE_DISABLE", "true");
    /* For the Khronos layer, whose older versions do not know VK_EXT_layer_settings. */
    set_variable("VK_LAYER_MESSAGE_ID_FILTER", "VUID-VkInstanceCreateInfo-pNext-pNext");
}

#ifdef __SANITIZE_THREAD__
/* It cannot see the Khronos layer's atomics, and would now and then report a race there. */
extern "C" const char *__tsan_default_suppressions()
{
    return "race:libVkLayer_khronos_validation.so";
}
#endif

/* On AMD Zen processors lavapipe keeps a block in a global, which unloading it would turn into a
 * leak. The layers are still unloaded, so what they leave behind is still found. */
static void keep_lavapipe_loaded()
{
#ifdef __SANITIZE_ADDRESS__
    static const Library *const lavapipe = new Library("libvulkan_lvp.so");
    (void)lavapipe;
#endif
}

int main(int argc, char **argv)
try {
    keep_lavapipe_loaded();
    testing::InitGoogleTest(&argc, argv);
    fencewatch::on_expected_report = [](const Report &report) { note_triggered_rule(report.id); };

    if (argc > 2 && argv[1] == std::string(child_flag)) {
        std::vector<uint64_t> handles;
        for (int i = 3; i < argc; i++)
            handles.push_back(std::stoull(argv[i]));
        return run_child(argv[2], handles);
    }

    const std::filesystem::path start = std::filesystem::current_path();
    const TemporaryFolder home;
    isolate(home);
    const int exit_code = RUN_ALL_TESTS();
    std::filesystem::current_path(start); /* Windows cannot remove the working directory */
    return exit_code;
} catch (const std::exception &error) {
    std::cerr << error.what() << "\n";
    return 1;
}
