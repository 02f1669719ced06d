#include "harness/work.hpp"

#include "harness/spirv.hpp"

namespace harness
{

/* buffer Block { uint counter; }; void main() { counter += 1; } */
static Spirv assemble_shader()
{
    enum Id : uint32_t {
        entry = 1,
        t_void,
        t_function,
        t_uint,
        t_block,
        p_block,
        p_uint,
        block,
        zero,
        one,
        label,
        counter,
        before,
        after,
        bound
    };
    Spirv emit(bound);
    emit(SpvOpEntryPoint, {SpvExecutionModelGLCompute, entry, Spirv::name_main, Spirv::name_end});
    emit(SpvOpExecutionMode, {entry, SpvExecutionModeLocalSize, 1, 1, 1});
    emit(SpvOpDecorate, {t_block, SpvDecorationBufferBlock});
    emit(SpvOpMemberDecorate, {t_block, 0, SpvDecorationOffset, 0});
    emit(SpvOpDecorate, {block, SpvDecorationDescriptorSet, 0});
    emit(SpvOpDecorate, {block, SpvDecorationBinding, 0});
    emit(SpvOpTypeVoid, {t_void});
    emit(SpvOpTypeFunction, {t_function, t_void});
    emit(SpvOpTypeInt, {t_uint, 32, 0});
    emit(SpvOpTypeStruct, {t_block, t_uint});
    emit(SpvOpTypePointer, {p_block, SpvStorageClassUniform, t_block});
    emit(SpvOpTypePointer, {p_uint, SpvStorageClassUniform, t_uint});
    emit(SpvOpVariable, {p_block, block, SpvStorageClassUniform});
    emit(SpvOpConstant, {t_uint, zero, 0});
    emit(SpvOpConstant, {t_uint, one, 1});
    emit(SpvOpFunction, {t_void, entry, SpvFunctionControlMaskNone, t_function});
    emit(SpvOpLabel, {label});
    emit(SpvOpAccessChain, {p_uint, counter, block, zero});
    emit(SpvOpLoad, {t_uint, before, counter});
    emit(SpvOpIAdd, {t_uint, after, before, one});
    emit(SpvOpStore, {counter, after});
    emit(SpvOpReturn, {});
    emit(SpvOpFunctionEnd, {});
    return emit;
}

static uint32_t host_memory_type(const Gpu &gpu, uint32_t allowed)
{
    constexpr VkMemoryPropertyFlags wanted =
        VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    VkPhysicalDeviceMemoryProperties memory;
    gpu.vk.GetPhysicalDeviceMemoryProperties(gpu.instance->physical_device, &memory);
    for (uint32_t i = 0; i < memory.memoryTypeCount; i++) {
        if ((allowed >> i & 1) && (memory.memoryTypes[i].propertyFlags & wanted) == wanted)
            return i;
    }
    throw std::runtime_error("the device has no host-coherent memory");
}

void ComputeWork::create_counter()
{
    auto info = structure<VkBufferCreateInfo>(VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO);
    info.size = sizeof *counter_;
    info.usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT;
    REQUIRE_CALL(gpu_, vkCreateBuffer, gpu_.device, &info, nullptr, &buffer_);

    VkMemoryRequirements needs;
    DEVICE_FUNCTION(gpu_, vkGetBufferMemoryRequirements)(gpu_.device, buffer_, &needs);
    const VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr,
                                             needs.size,
                                             host_memory_type(gpu_, needs.memoryTypeBits)};
    REQUIRE_CALL(gpu_, vkAllocateMemory, gpu_.device, &allocation, nullptr, &memory_);
    REQUIRE_CALL(gpu_, vkBindBufferMemory, gpu_.device, buffer_, memory_, 0);
    void *mapped = nullptr;
    REQUIRE_CALL(gpu_, vkMapMemory, gpu_.device, memory_, 0, VK_WHOLE_SIZE, 0, &mapped);
    counter_ = new (mapped) uint32_t(0);
}

void ComputeWork::create_descriptor_set()
{
    constexpr VkDescriptorType type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    const VkDescriptorSetLayoutBinding binding = {0, type, 1, VK_SHADER_STAGE_COMPUTE_BIT, nullptr};
    const VkDescriptorSetLayoutCreateInfo layout = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 1, &binding};
    REQUIRE_CALL(gpu_, vkCreateDescriptorSetLayout, gpu_.device, &layout, nullptr, &set_layout_);

    const VkDescriptorPoolSize size = {type, 1};
    const VkDescriptorPoolCreateInfo pool = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 1, &size};
    REQUIRE_CALL(gpu_, vkCreateDescriptorPool, gpu_.device, &pool, nullptr, &pool_);
    const VkDescriptorSetAllocateInfo allocation = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                                    nullptr, pool_, 1, &set_layout_};
    REQUIRE_CALL(gpu_, vkAllocateDescriptorSets, gpu_.device, &allocation, &set_);

    const VkDescriptorBufferInfo range = {buffer_, 0, VK_WHOLE_SIZE};
    auto write = structure<VkWriteDescriptorSet>(VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET);
    write.dstSet = set_;
    write.descriptorCount = 1;
    write.descriptorType = type;
    write.pBufferInfo = &range;
    DEVICE_FUNCTION(gpu_, vkUpdateDescriptorSets)(gpu_.device, 1, &write, 0, nullptr);
}

void ComputeWork::create_pipeline()
{
    auto layout =
        structure<VkPipelineLayoutCreateInfo>(VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO);
    layout.setLayoutCount = 1;
    layout.pSetLayouts = &set_layout_;
    REQUIRE_CALL(gpu_, vkCreatePipelineLayout, gpu_.device, &layout, nullptr, &layout_);

    auto info =
        structure<VkComputePipelineCreateInfo>(VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO);
    info.layout = layout_;
    info.stage = assemble_shader().stage(gpu_, VK_SHADER_STAGE_COMPUTE_BIT);
    REQUIRE_CALL(gpu_, vkCreateComputePipelines, gpu_.device, VK_NULL_HANDLE, 1, &info, nullptr,
                 &pipeline_);
    DEVICE_FUNCTION(gpu_, vkDestroyShaderModule)(gpu_.device, info.stage.module, nullptr);
}

void ComputeWork::record(VkCommandBuffer commands)
{
    constexpr VkPipelineBindPoint compute = VK_PIPELINE_BIND_POINT_COMPUTE;
    const auto bind_sets = DEVICE_FUNCTION(gpu_, vkCmdBindDescriptorSets);
    DEVICE_FUNCTION(gpu_, vkCmdBindPipeline)(commands, compute, pipeline_);
    bind_sets(commands, compute, layout_, 0, 1, &set_, 0, nullptr);
    DEVICE_FUNCTION(gpu_, vkCmdDispatch)(commands, 1, 1, 1);

    const VkMemoryBarrier written = {
        VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_SHADER_WRITE_BIT,
        VK_ACCESS_HOST_READ_BIT | VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_SHADER_WRITE_BIT};
    const auto barrier = DEVICE_FUNCTION(gpu_, vkCmdPipelineBarrier);
    barrier(commands, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
            VK_PIPELINE_STAGE_HOST_BIT | VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, 0, 1, &written, 0,
            nullptr, 0, nullptr);
}

ComputeWork::ComputeWork(Gpu &gpu) : gpu_(gpu)
{
    create_counter();
    create_descriptor_set();
    create_pipeline();
    commands_.emplace(gpu, [this](VkCommandBuffer commands) { record(commands); });
}

ComputeWork::~ComputeWork()
{
    commands_.reset();
    DEVICE_FUNCTION(gpu_, vkDestroyPipeline)(gpu_.device, pipeline_, nullptr);
    DEVICE_FUNCTION(gpu_, vkDestroyPipelineLayout)(gpu_.device, layout_, nullptr);
    DEVICE_FUNCTION(gpu_, vkDestroyDescriptorPool)(gpu_.device, pool_, nullptr);
    DEVICE_FUNCTION(gpu_, vkDestroyDescriptorSetLayout)(gpu_.device, set_layout_, nullptr);
    DEVICE_FUNCTION(gpu_, vkDestroyBuffer)(gpu_.device, buffer_, nullptr);
    DEVICE_FUNCTION(gpu_, vkFreeMemory)(gpu_.device, memory_, nullptr);
}

} // namespace harness
