/* Usage: missing_wait DRIVER TRIANGLES time
 *        missing_wait DRIVER TRIANGLES MISTAKE SUBMIT WHEN
 *
 * Draws frames on lavapipe or swiftshader, under whatever layers its environment enables. The first
 * form prints how many milliseconds one takes. The second submits a frame and goes on to a mistake:
 * "at-once", while the frame is "held" back, or after it has "waited", which makes it legal. */
#include "frame.hpp"
#include "harness/batches.hpp"

#include <chrono>
#include <iostream>

using namespace harness;

namespace
{

Options options_for(const std::string &driver)
{
    return Options()
        .with_driver(driver == "lavapipe" ? lavapipe() : swiftshader())
        .with_api_version(VK_API_VERSION_1_3)
        .with_device_extension(VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME)
        .with_layers({})
        .without_messenger()
        .without_settings();
}

class Renderer
{
public:
    Renderer(const std::string &driver, uint32_t triangles)
        : gpu(options_for(driver)), frame_(gpu, triangles)
    {
        time_frame(); /* the first compiles the shaders */
    }

    void draw(VkFence fence, Points signals = {}, const Points &waits = {})
    {
        signals.emplace_back(timeline, ++value);
        enqueue(gpu, {{waits, signals, frame_.commands()}}, fence, 0, via);
    }

    double time_frame()
    {
        VkFence fence = gpu.fence();
        const auto start = std::chrono::steady_clock::now();
        draw(fence);
        gpu.wait(fence);
        return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
            .count();
    }

    Gpu gpu;
    Via via = Via::submit;
    VkSemaphore timeline = gpu.timeline_semaphore();
    uint64_t value = 0;

private:
    Frame frame_;
};

VkEvent create_event(Gpu &gpu)
{
    VkEvent event = VK_NULL_HANDLE;
    const auto info = structure<VkEventCreateInfo>(VK_STRUCTURE_TYPE_EVENT_CREATE_INFO);
    REQUIRE_CALL(gpu, vkCreateEvent, gpu.device, &info, nullptr, &event);
    return event;
}

void poll_an_event(Gpu &gpu)
{
    VkEvent event = create_event(gpu);
    REQUIRE_CALL(gpu, vkGetEventStatus, gpu.device, event);
    DEVICE_FUNCTION(gpu, vkDestroyEvent)(gpu.device, event, nullptr);
}

/* Holds the queue up. Behind a Gate no sync fd may be exported, since its value is unsubmitted. */
class EventGate
{
public:
    explicit EventGate(Gpu &gpu)
        : gpu_(gpu), event_(create_event(gpu)), commands_(gpu, [&](VkCommandBuffer buffer) {
              DEVICE_FUNCTION(gpu, vkCmdWaitEvents)
              (buffer, 1, &event_, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
               0, nullptr, 0, nullptr, 0, nullptr);
          })
    {
        commands_.submit(VK_NULL_HANDLE);
    }
    ~EventGate()
    {
        DEVICE_FUNCTION(gpu_, vkSetEvent)(gpu_.device, event_);
        gpu_.queue_idle();
        DEVICE_FUNCTION(gpu_, vkDestroyEvent)(gpu_.device, event_, nullptr);
    }
    EventGate(const EventGate &) = delete;
    EventGate &operator=(const EventGate &) = delete;

private:
    Gpu &gpu_;
    VkEvent event_;
    Commands commands_;
};

/* As a compositor's client does in each frame. Exporting the frame's signal puts it out of sight.
 */
void import_into_semaphore(Renderer &renderer, const std::string &mistake, const std::string &when)
{
    Gpu &gpu = renderer.gpu;
    VkSemaphore ready = gpu.semaphore();
    VkFence fence = gpu.fence();
    Points signals;
    if (mistake == "semaphore-exported")
        signals.emplace_back(gpu.semaphore(semaphore_type(true)));
    gpu.import_semaphore(ready, Handle(), true, true);
    std::optional<EventGate> gate;
    if (when == "held")
        gate.emplace(gpu);
    renderer.draw(fence, signals, {ready});
    if (!signals.empty())
        gpu.export_semaphore(signals[0].semaphore, true);
    if (when == "waited")
        gpu.wait(fence);
    gpu.import_semaphore(ready, Handle(), true, true);
    gate.reset();
    gpu.queue_idle();
}

void make_mistake(Renderer &renderer, const std::string &mistake, const std::string &when)
{
    Gpu &gpu = renderer.gpu;
    VkFence shared = gpu.shared_fence();
    VkFence fence = mistake.rfind("private-", 0) == 0 ? gpu.fence() : shared;
    const Handle payload = gpu.export_reference(gpu.fence(reference_type));
    Points signals;
    if (mistake == "private-semaphore")
        signals.emplace_back(gpu.semaphore(semaphore_type(true)));
    std::optional<EventGate> gate;
    if (when == "held")
        gate.emplace(gpu);

    renderer.draw(fence, signals);
    if (mistake == "private-fence") {
        renderer.draw(shared);
    } else if (mistake == "private-semaphore") {
        gpu.export_semaphore(signals[0].semaphore, true);
    } else if (mistake == "private-event") {
        enqueue(gpu, {waits({{renderer.timeline, renderer.value}})});
        poll_an_event(gpu);
    }
    if (when == "waited")
        gpu.wait(fence);
    if (when == "waited" && mistake == "submit")
        gpu.reset(fence);

    if (mistake == "destroy")
        gpu.destroy(fence);
    else if (mistake == "import")
        gpu.import_reference(fence, payload);
    else if (mistake == "submit")
        renderer.draw(fence);
    else
        gpu.reset(fence);
    gate.reset();
    gpu.queue_idle();
}

} // namespace

int main(int argc, char **argv)
try {
    const std::vector<std::string> words(argv + 1, argv + argc);
    Renderer renderer(words.at(0), static_cast<uint32_t>(std::stoul(words.at(1))));
    if (words.at(2) == "time") {
        std::vector<double> times(9);
        std::generate(times.begin(), times.end(), [&] { return renderer.time_frame(); });
        std::sort(times.begin(), times.end());
        std::cout << times[times.size() / 2] << "\n";
        return 0;
    }
    const std::map<std::string, Via> submits = {{"vkQueueSubmit", Via::submit},
                                                {"vkQueueSubmit2", Via::submit2_core},
                                                {"vkQueueSubmit2KHR", Via::submit2}};
    renderer.via = submits.at(words.at(3));
    const bool is_semaphores = words.at(2).rfind("semaphore-", 0) == 0;
    (is_semaphores ? import_into_semaphore : make_mistake)(renderer, words.at(2), words.at(4));
    return 0;
} catch (const std::exception &error) {
    std::cerr << "missing_wait: " << error.what() << "\n";
    return 1;
}
