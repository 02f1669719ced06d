/* Assembles small shaders, so that the tests need no shader compiler. */
#pragma once

#include "harness/gpu.hpp"

#include <spirv/unified1/spirv.h>

namespace harness
{

class Spirv
{
public:
    /* The entry point's name, as the two words of an operand. */
    static constexpr uint32_t name_main = 'm' | 'a' << 8 | 'i' << 16 | 'n' << 24, name_end = 0;

    /* Every id is below `bound`. */
    explicit Spirv(uint32_t bound) : words_{SpvMagicNumber, version_1_0, 0, bound, 0}
    {
        (*this)(SpvOpCapability, {SpvCapabilityShader});
        (*this)(SpvOpMemoryModel, {SpvAddressingModelLogical, SpvMemoryModelGLSL450});
    }

    void operator()(SpvOp op, std::initializer_list<uint32_t> operands)
    {
        words_.push_back(static_cast<uint32_t>(operands.size() + 1) << SpvWordCountShift | op);
        words_.insert(words_.end(), operands);
    }

    /* The caller destroys its module. */
    VkPipelineShaderStageCreateInfo stage(Gpu &gpu, VkShaderStageFlagBits which) const
    {
        auto info = structure<VkPipelineShaderStageCreateInfo>(
            VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO);
        info.stage = which;
        info.pName = "main";
        const VkShaderModuleCreateInfo code = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr,
                                               0, words_.size() * sizeof words_[0], words_.data()};
        REQUIRE_CALL(gpu, vkCreateShaderModule, gpu.device, &code, nullptr, &info.module);
        return info;
    }

private:
    static constexpr uint32_t version_1_0 = 0x10000;

    std::vector<uint32_t> words_;
};

} // namespace harness
