#include <sys/resource.h>

#include "tests/support/support.hpp"

TEST_CASE("The heap and its budget stay within the address space that the process may have", "[VK_EXT_memory_budget]") {
    if (test::sanitizerReservesMemory || test::isEmulated() || test::delegatedToChild({}))
        return;
    constexpr uint64_t cap = uint64_t{1} << 30;
    const rlimit limit{cap, cap};
    REQUIRE(setrlimit(RLIMIT_AS, &limit) == 0);
    const auto query = [&] {
        VkPhysicalDeviceMemoryBudgetPropertiesEXT budget{
            VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
        VkPhysicalDeviceMemoryProperties2 memory{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2, &budget};
        vkGetPhysicalDeviceMemoryProperties2(test::device().physical(), &memory);
        CHECK(memory.memoryProperties.memoryHeaps[0].size <= cap);
        CHECK(budget.heapBudget[0] < cap);
        return budget.heapBudget[0] - budget.heapUsage[0];
    };
    // What the budget promises can be had, and then less is left.
    const uint64_t room = query();
    REQUIRE(room > cap / 16);
    const auto memory = test::device().allocate({room / 2, 1, 1}, 0);
    CHECK(query() < room * 3 / 4);
}
