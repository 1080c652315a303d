// Cooperative matrices, against sums of products in whole numbers, which every component type holds exactly.
#include <bit>
#include <cstring>
#include <set>

#include "base/vulkan.hpp"
#include "tests/shader/compute.hpp"

using namespace client;

namespace {

using Bytes = std::vector<uint8_t>;

struct Component {
    const char* declaration;
    uint32_t bytes;
    bool isFloat;
    bool isSigned;

    void put(Bytes& memory, size_t at, int32_t number) const {
        const auto single = std::bit_cast<uint32_t>(float(number));
        const uint32_t half = number == 0 ? 0 : (single >> 16 & 0x8000) | ((single >> 13) - (112 << 10)) % 0x8000;
        const uint32_t bits = !isFloat ? uint32_t(number) : bytes == 2 ? half : single;
        std::memcpy(&memory.at(at), &bits, bytes);
    }
};

Component componentOf(VkComponentTypeKHR type) {
    switch (type) {
    case VK_COMPONENT_TYPE_FLOAT16_NV: return {"OpTypeFloat 16", 2, true, true};
    case VK_COMPONENT_TYPE_FLOAT32_NV: return {"OpTypeFloat 32", 4, true, true};
    case VK_COMPONENT_TYPE_SINT8_NV: return {"OpTypeInt 8 1", 1, false, true};
    case VK_COMPONENT_TYPE_UINT8_NV: return {"OpTypeInt 8 0", 1, false, false};
    case VK_COMPONENT_TYPE_SINT32_NV: return {"OpTypeInt 32 1", 4, false, true};
    default: return {"OpTypeInt 32 0", 4, false, false};
    }
}

std::vector<VkCooperativeMatrixPropertiesKHR> offeredProducts() {
    const auto query = reinterpret_cast<PFN_vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR>(
        vkGetInstanceProcAddr(test::device().instance(), "vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR"));
    REQUIRE(query != nullptr);
    uint32_t count = 0;
    query(test::device().physical(), &count, nullptr);
    std::vector<VkCooperativeMatrixPropertiesKHR> products(count,
                                                           {VK_STRUCTURE_TYPE_COOPERATIVE_MATRIX_PROPERTIES_KHR});
    REQUIRE(query(test::device().physical(), &count, products.data()) == VK_SUCCESS);
    return products;
}

/// Debian's assembler is older than the extension, so its instructions are written as words.
std::string raw(uint32_t opcode, uint32_t words, const std::string& operands) {
    return "OpNop !" + std::to_string(words << 16 | opcode) + " " + operands + "\n";
}

constexpr uint32_t lineBytes = 80;
constexpr uint32_t matrixBytes = 16 * lineBytes;

/// Matrices 0, 1 and 2 of the buffer are A, B and C. Stores 2 * (A * B + C) as matrix `result`.
Spirv productShader(const VkCooperativeMatrixPropertiesKHR& product, uint32_t layouts, uint32_t result,
                    uint32_t lanes) {
    const Component factor = componentOf(product.AType);
    const Component sum = componentOf(product.CType);
    std::string declarations = "%F = " + std::string(factor.declaration) + "\n%S = " + sum.declaration + "\n";
    for (const uint32_t number :
         std::set{0U, 1U, 2U, 3U, product.MSize, lineBytes / 4, 320U, 640U, result * matrixBytes / 4})
        declarations += "%c" + std::to_string(number) + " = OpConstant %uint " + std::to_string(number) + "\n";
    const std::string sides = " %c3 %c" + std::to_string(product.MSize) + " %c" + std::to_string(product.MSize);
    declarations += raw(4456, 7, "%A %F" + sides + " %c0") + raw(4456, 7, "%B %F" + sides + " %c1") +
                    raw(4456, 7, "%C %S" + sides + " %c2");
    std::string body;
    const auto place = [&](uint32_t slot, uint32_t matrix) {
        const std::string name = "%p" + std::to_string(slot);
        body +=
            name + " = OpAccessChain %WordPointer %buffer %zero %c" + std::to_string(matrix * matrixBytes / 4) + "\n";
        return name;
    };
    const auto layout = [&](uint32_t slot) { return " %c" + std::to_string(layouts >> slot & 1) + " %c20"; };
    for (const auto& [slot, ids] : {std::pair{0U, "%A %a "}, {1U, "%B %b "}, {2U, "%C %c "}}) {
        const std::string pointer = place(slot, slot);
        body += raw(4457, 6, ids + pointer + layout(slot));
    }
    body += raw(4459, 7, std::string("%C %d %a %b %c ") + (!factor.isFloat && factor.isSigned ? "15" : "0"));
    body += std::string("%e = ") + (sum.isFloat ? "OpFAdd" : "OpIAdd") + " %C %d %d\n";
    const std::string pointer = place(3, result);
    body += raw(4458, 5, pointer + " %e" + layout(3));
    std::string text = "OpCapability !6022\n" + test::computeAssembly(body, declarations);
    text.replace(text.find("LocalSize 16"), 12, "LocalSize " + std::to_string(lanes));
    return assembleSpirv(text);
}

void checkProduct(const VkCooperativeMatrixPropertiesKHR& product, uint32_t layouts, uint32_t lanes) {
    CAPTURE(product.MSize, product.AType, product.CType, layouts, lanes);
    const Component factor = componentOf(product.AType);
    const Component sum = componentOf(product.CType);
    const auto number = [&](uint32_t matrix, uint32_t row, uint32_t column) {
        const auto hash =
            int32_t((matrix * 977 + row * 131 + column * 17 + row * column) % (factor.isFloat ? 11 : 256));
        return hash - (!factor.isSigned ? 0 : factor.isFloat ? 5 : 128);
    };
    const auto at = [&](uint32_t matrix, uint32_t row, uint32_t column) {
        const bool isColumnMajor = (layouts >> matrix & 1) != 0;
        return matrix * matrixBytes + (isColumnMajor ? column : row) * lineBytes +
               (isColumnMajor ? row : column) * (matrix < 2 ? factor : sum).bytes;
    };
    Bytes memory(size_t{4} * matrixBytes, 0x77);
    for (uint32_t element = 0; element < 3 * 256; ++element)
        (element < 512 ? factor : sum)
            .put(memory, at(element / 256, element / 16 % 16, element % 16),
                 number(element / 256, element / 16 % 16, element % 16));
    Bytes expected = memory;
    for (uint32_t row = 0; row < product.MSize; ++row) {
        for (uint32_t column = 0; column < product.NSize; ++column) {
            int32_t total = number(2, row, column);
            for (uint32_t k = 0; k < product.KSize; ++k)
                total += number(0, row, k) * number(1, k, column);
            sum.put(expected, at(3, row, column), 2 * total);
        }
    }
    const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo size{
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO, nullptr, lanes};
    CHECK((test::compute(productShader(product, layouts, 3, lanes), memory, 1, {.stageNext = &size}) == expected));
}

} // namespace

TEST_CASE("Each product of cooperative matrices is right, in both layouts and with both subgroup sizes",
          "[VK_KHR_cooperative_matrix][cooperativeMatrix][slow]") {
    const std::vector<VkCooperativeMatrixPropertiesKHR> products = offeredProducts();
    REQUIRE(products.size() == 8);
    for (const VkCooperativeMatrixPropertiesKHR& product : products) {
        checkProduct(product, 0b0110, 16);
        checkProduct(product, 0b1001, 16);
        checkProduct(product, 0b1010, 32);
    }
}

TEST_CASE("Products of cooperative matrices are right in a stand-in's subgroups", "[slow]") {
    if (test::delegatedToChild({"EXTREMA_OVERRIDE=minSubgroupSize=4,maxSubgroupSize=64"}))
        return;
    uint32_t layouts = 0;
    for (const VkCooperativeMatrixPropertiesKHR& product : offeredProducts()) {
        checkProduct(product, layouts += 3, 64);
        if (product.MSize == 8 || product.AType == VK_COMPONENT_TYPE_SINT8_NV)
            checkProduct(product, layouts, product.MSize == 8 ? 4 : 8);
    }
}

TEST_CASE("What lies outside a buffer of a cooperative matrix is zero to a load, and is not stored") {
    const VkCooperativeMatrixPropertiesKHR product = offeredProducts().at(6);
    const std::vector<float> ones(matrixBytes / 4 * 3 - 5, 1);
    std::vector<float> expected = ones;
    CHECK(test::compute(productShader(product, 0, 9, 16), ones) == expected);
    for (uint32_t element = 0; element < 256; ++element)
        expected[element / 16 * lineBytes / 4 + element % 16] = element < 255 ? 2 * 17 : 2 * 16;
    CHECK(test::compute(productShader(product, 0, 0, 16), ones) == expected);
}

TEST_CASE("The conformance profile leaves out only the products with factors of 32 bits") {
    if (test::delegatedToChild({"EXTREMA_PROFILE=conformance"}))
        return;
    const std::vector<VkCooperativeMatrixPropertiesKHR> products = offeredProducts();
    CHECK(products.size() == 6);
    CHECK(std::ranges::count(products, VK_COMPONENT_TYPE_FLOAT32_NV, &VkCooperativeMatrixPropertiesKHR::AType) == 0);
}
