#include "frame.hpp"

#include "harness/spirv.hpp"

#include <cstring>

namespace harness
{
namespace
{

constexpr uint32_t side = 256;
constexpr VkRect2D whole = {{0, 0}, {side, side}};
constexpr VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;

uint32_t bits(float number)
{
    uint32_t word = 0;
    std::memcpy(&word, &number, sizeof word);
    return word;
}

// clang-format off
enum Id : uint32_t {
    entry = 1, t_void, t_function, t_float, t_vec4, p_output, output, label,
    t_int, p_input, vertex_index, zero, one, minus_one, three, xs, ys, index, x, y, position,
    half, colour, bound
};
// clang-format on

void declare_output(Spirv &emit)
{
    emit(SpvOpTypeVoid, {t_void});
    emit(SpvOpTypeFunction, {t_function, t_void});
    emit(SpvOpTypeFloat, {t_float, 32});
    emit(SpvOpTypeVector, {t_vec4, t_float, 4});
    emit(SpvOpTypePointer, {p_output, SpvStorageClassOutput, t_vec4});
    emit(SpvOpVariable, {p_output, output, SpvStorageClassOutput});
}

void begin_main(Spirv &emit)
{
    emit(SpvOpFunction, {t_void, entry, SpvFunctionControlMaskNone, t_function});
    emit(SpvOpLabel, {label});
}

void end_main(Spirv &emit, Id result)
{
    emit(SpvOpStore, {output, result});
    emit(SpvOpReturn, {});
    emit(SpvOpFunctionEnd, {});
}

/* The corners are (-1, -1), (3, -1) and (-1, 3). */
Spirv vertex_shader()
{
    Spirv emit(bound);
    emit(SpvOpEntryPoint,
         {SpvExecutionModelVertex, entry, Spirv::name_main, Spirv::name_end, output, vertex_index});
    emit(SpvOpDecorate, {output, SpvDecorationBuiltIn, SpvBuiltInPosition});
    emit(SpvOpDecorate, {vertex_index, SpvDecorationBuiltIn, SpvBuiltInVertexIndex});
    declare_output(emit);
    emit(SpvOpTypeInt, {t_int, 32, 1});
    emit(SpvOpTypePointer, {p_input, SpvStorageClassInput, t_int});
    emit(SpvOpVariable, {p_input, vertex_index, SpvStorageClassInput});
    emit(SpvOpConstant, {t_float, zero, bits(0)});
    emit(SpvOpConstant, {t_float, one, bits(1)});
    emit(SpvOpConstant, {t_float, minus_one, bits(-1)});
    emit(SpvOpConstant, {t_float, three, bits(3)});
    emit(SpvOpConstantComposite, {t_vec4, xs, minus_one, three, minus_one, zero});
    emit(SpvOpConstantComposite, {t_vec4, ys, minus_one, minus_one, three, zero});
    begin_main(emit);
    emit(SpvOpLoad, {t_int, index, vertex_index});
    emit(SpvOpVectorExtractDynamic, {t_float, x, xs, index});
    emit(SpvOpVectorExtractDynamic, {t_float, y, ys, index});
    emit(SpvOpCompositeConstruct, {t_vec4, position, x, y, zero, one});
    end_main(emit, position);
    return emit;
}

Spirv fragment_shader()
{
    Spirv emit(bound);
    emit(SpvOpEntryPoint,
         {SpvExecutionModelFragment, entry, Spirv::name_main, Spirv::name_end, output});
    emit(SpvOpExecutionMode, {entry, SpvExecutionModeOriginUpperLeft});
    emit(SpvOpDecorate, {output, SpvDecorationLocation, 0});
    declare_output(emit);
    emit(SpvOpConstant, {t_float, half, bits(0.5F)});
    emit(SpvOpConstantComposite, {t_vec4, colour, half, half, half, half});
    begin_main(emit);
    end_main(emit, colour);
    return emit;
}

} // namespace

void Frame::create_image()
{
    auto info = structure<VkImageCreateInfo>(VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO);
    info.imageType = VK_IMAGE_TYPE_2D;
    info.format = format;
    info.extent = {side, side, 1};
    info.mipLevels = info.arrayLayers = 1;
    info.samples = VK_SAMPLE_COUNT_1_BIT;
    info.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    REQUIRE_CALL(gpu_, vkCreateImage, gpu_.device, &info, nullptr, &image_);

    VkMemoryRequirements needs;
    DEVICE_FUNCTION(gpu_, vkGetImageMemoryRequirements)(gpu_.device, image_, &needs);
    const VkMemoryAllocateInfo allocation = {
        VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size,
        static_cast<uint32_t>(__builtin_ctz(needs.memoryTypeBits))};
    REQUIRE_CALL(gpu_, vkAllocateMemory, gpu_.device, &allocation, nullptr, &memory_);
    REQUIRE_CALL(gpu_, vkBindImageMemory, gpu_.device, image_, memory_, 0);

    auto view = structure<VkImageViewCreateInfo>(VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO);
    view.image = image_;
    view.viewType = VK_IMAGE_VIEW_TYPE_2D;
    view.format = format;
    view.subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
    REQUIRE_CALL(gpu_, vkCreateImageView, gpu_.device, &view, nullptr, &view_);
}

void Frame::create_pass()
{
    const VkAttachmentReference target = {0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
    VkAttachmentDescription attachment{};
    attachment.format = format;
    attachment.samples = VK_SAMPLE_COUNT_1_BIT;
    attachment.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
    attachment.stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE;
    attachment.finalLayout = target.layout;
    VkSubpassDescription subpass{};
    subpass.colorAttachmentCount = 1;
    subpass.pColorAttachments = &target;
    const VkRenderPassCreateInfo pass = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                         nullptr,
                                         0,
                                         1,
                                         &attachment,
                                         1,
                                         &subpass,
                                         0,
                                         nullptr};
    REQUIRE_CALL(gpu_, vkCreateRenderPass, gpu_.device, &pass, nullptr, &pass_);
    const VkFramebufferCreateInfo framebuffer = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass_, 1, &view_, side, side, 1};
    REQUIRE_CALL(gpu_, vkCreateFramebuffer, gpu_.device, &framebuffer, nullptr, &framebuffer_);
}

void Frame::create_pipeline()
{
    const auto layout =
        structure<VkPipelineLayoutCreateInfo>(VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO);
    REQUIRE_CALL(gpu_, vkCreatePipelineLayout, gpu_.device, &layout, nullptr, &layout_);

    const VkPipelineShaderStageCreateInfo stages[] = {
        vertex_shader().stage(gpu_, VK_SHADER_STAGE_VERTEX_BIT),
        fragment_shader().stage(gpu_, VK_SHADER_STAGE_FRAGMENT_BIT)};
    const auto input = structure<VkPipelineVertexInputStateCreateInfo>(
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO);
    const VkPipelineInputAssemblyStateCreateInfo assembly = {
        VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO, nullptr, 0,
        VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, VK_FALSE};
    const VkViewport viewport = {0, 0, side, side, 0, 1};
    const VkPipelineViewportStateCreateInfo viewports = {
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &viewport, 1, &whole};
    auto raster = structure<VkPipelineRasterizationStateCreateInfo>(
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO);
    raster.lineWidth = 1;
    auto samples = structure<VkPipelineMultisampleStateCreateInfo>(
        VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO);
    samples.rasterizationSamples = VK_SAMPLE_COUNT_1_BIT;
    VkPipelineColorBlendAttachmentState over{};
    over.blendEnable = VK_TRUE;
    over.srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA;
    over.dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
    over.colorWriteMask = VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT |
                          VK_COLOR_COMPONENT_B_BIT | VK_COLOR_COMPONENT_A_BIT;
    auto blend = structure<VkPipelineColorBlendStateCreateInfo>(
        VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO);
    blend.attachmentCount = 1;
    blend.pAttachments = &over;

    auto info =
        structure<VkGraphicsPipelineCreateInfo>(VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO);
    info.stageCount = 2;
    info.pStages = stages;
    info.pVertexInputState = &input;
    info.pInputAssemblyState = &assembly;
    info.pViewportState = &viewports;
    info.pRasterizationState = &raster;
    info.pMultisampleState = &samples;
    info.pColorBlendState = &blend;
    info.layout = layout_;
    info.renderPass = pass_;
    REQUIRE_CALL(gpu_, vkCreateGraphicsPipelines, gpu_.device, VK_NULL_HANDLE, 1, &info, nullptr,
                 &pipeline_);
    for (const VkPipelineShaderStageCreateInfo &stage : stages)
        DEVICE_FUNCTION(gpu_, vkDestroyShaderModule)(gpu_.device, stage.module, nullptr);
}

void Frame::record(VkCommandBuffer commands, uint32_t triangles)
{
    const VkClearValue black{};
    const VkRenderPassBeginInfo begin = {
        VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass_, framebuffer_, whole, 1, &black};
    DEVICE_FUNCTION(gpu_, vkCmdBeginRenderPass)(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    DEVICE_FUNCTION(gpu_, vkCmdBindPipeline)(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_);
    DEVICE_FUNCTION(gpu_, vkCmdDraw)(commands, 3, triangles, 0, 0);
    DEVICE_FUNCTION(gpu_, vkCmdEndRenderPass)(commands);
}

Frame::Frame(Gpu &gpu, uint32_t triangles) : gpu_(gpu)
{
    create_image();
    create_pass();
    create_pipeline();
    commands_.emplace(gpu, [&](VkCommandBuffer commands) { record(commands, triangles); });
}

Frame::~Frame()
{
    commands_.reset();
    DEVICE_FUNCTION(gpu_, vkDestroyPipeline)(gpu_.device, pipeline_, nullptr);
    DEVICE_FUNCTION(gpu_, vkDestroyPipelineLayout)(gpu_.device, layout_, nullptr);
    DEVICE_FUNCTION(gpu_, vkDestroyFramebuffer)(gpu_.device, framebuffer_, nullptr);
    DEVICE_FUNCTION(gpu_, vkDestroyRenderPass)(gpu_.device, pass_, nullptr);
    DEVICE_FUNCTION(gpu_, vkDestroyImageView)(gpu_.device, view_, nullptr);
    DEVICE_FUNCTION(gpu_, vkDestroyImage)(gpu_.device, image_, nullptr);
    DEVICE_FUNCTION(gpu_, vkFreeMemory)(gpu_.device, memory_, nullptr);
}

} // namespace harness
