// A program for the launcher to run. It takes the steps that its arguments name, in order.

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <vulkan/vulkan_core.h>

#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <fstream>
#include <iterator>
#include <string>
#include <string_view>

namespace {

/// From now on the system call fails if its third argument, under the mask, has the value.
bool refuse(uint32_t call, uint32_t mask, uint32_t value) {
    sock_filter filter[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 4),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args[2])),
        BPF_STMT(BPF_ALU | BPF_AND | BPF_K, mask),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    const sock_fprog program{std::size(filter), filter};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 && prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

bool hasMapping(const char* name) {
    std::ifstream maps("/proc/self/maps");
    return std::string(std::istreambuf_iterator<char>(maps), {}).find(name) != std::string::npos;
}

class Client {
public:
    bool take(std::string_view step) {
        if (step == "instance")
            return makeInstance();
        if (step == "device")
            return makeDevice();
        if (step == "destroy") {
            vkDestroyInstance(instance_, nullptr);
            return true;
        }
        if (step == "lock-in") {
            closefrom(STDERR_FILENO + 1);
            return refuse(SYS_openat, 0, 0);
        }
        if (step == "unmapped")
            return !hasMapping("/tmp/extrema-");
        if (step == "vanish")
            _exit(0);
        return step == "no-executable-memory" && refuse(SYS_mprotect, PROT_EXEC, PROT_EXEC);
    }

private:
    bool makeInstance() {
        const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
        uint32_t count = 1;
        if (vkCreateInstance(&info, nullptr, &instance_) != VK_SUCCESS ||
            vkEnumeratePhysicalDevices(instance_, &count, &physicalDevice_) != VK_SUCCESS || count != 1)
            return false;
        VkPhysicalDeviceProperties properties;
        vkGetPhysicalDeviceProperties(physicalDevice_, &properties);
        return std::puts(properties.deviceName) >= 0 && std::fflush(stdout) == 0;
    }

    bool makeDevice() const {
        const float priority = 1;
        const VkDeviceQueueCreateInfo queue{
            .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
        const VkDeviceCreateInfo info{
            .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue};
        VkDevice device = VK_NULL_HANDLE;
        if (vkCreateDevice(physicalDevice_, &info, nullptr, &device) != VK_SUCCESS)
            return false;
        vkDestroyDevice(device, nullptr);
        return true;
    }

    VkInstance instance_ = VK_NULL_HANDLE;
    VkPhysicalDevice physicalDevice_ = VK_NULL_HANDLE;
};

} // namespace

int main(int count, char** arguments) {
    Client client;
    for (int i = 1; i < count; i++) {
        if (std::string_view(arguments[i]) == "exec")
            return execv(arguments[i + 1], arguments + i + 1);
        if (!client.take(arguments[i])) {
            std::fprintf(stderr, "the step %s failed\n", arguments[i]);
            return 1;
        }
    }
    return 0;
}
