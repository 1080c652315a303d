#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>
#include <wayland-client.h>

#include <csignal>
#include <fstream>
#include <thread>

#include "tests/wsi/presentation.hpp"
#include "xdg-shell.h"

#include <vulkan/vulkan_wayland.h>

using namespace presentation;
namespace fs = std::filesystem;

namespace {

/// A weston of the test's own, whose blue screen is as large as a frame, with one surface on it.
class Compositor {
public:
    Compositor() {
        fs::permissions(folder_.path, fs::perms::owner_all);
        std::ofstream(folder_.path / "weston.ini")
            << "[shell]\nbackground-color=0xff0000ff\npanel-position=none\n"
               "startup-animation=none\nclose-animation=none\n[input-method]\npath=\n";
        // Only its debug mode allows screenshots.
        const std::string script =
            "cd \"$0\" && XDG_RUNTIME_DIR=$0 exec weston --backend=headless-backend.so "
            "--use-pixman --debug --socket=socket --config=\"$0/weston.ini\" >log 2>&1 --width=" +
            std::to_string(size.width) + " --height=" + std::to_string(size.height);
        server_ = fork();
        if (server_ == 0) {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            execlp("sh", "sh", "-c", script.c_str(), folder_.path.c_str(), nullptr);
            _exit(127);
        }
        while (!(display = wl_display_connect(socket_.c_str()))) {
            INFO("weston must be installed");
            REQUIRE(waitpid(server_, nullptr, WNOHANG) == 0);
            std::this_thread::sleep_for(std::chrono::milliseconds(5));
        }
        bindGlobals();
        surface = keep(wl_compositor_create_surface(compositor_));
    }
    Compositor(const Compositor&) = delete;
    ~Compositor() {
        disconnect();
        stop();
    }

    Surface makeSurface() const {
        return {VkWaylandSurfaceCreateInfoKHR{VK_STRUCTURE_TYPE_WAYLAND_SURFACE_CREATE_INFO_KHR, nullptr, 0, display,
                                              surface},
                vkCreateWaylandSurfaceKHR};
    }

    /// Until then the surface is hidden.
    void openWindow() {
        static constexpr xdg_surface_listener listener = {[](void* configured, xdg_surface* window, uint32_t serial) {
            xdg_surface_ack_configure(window, serial);
            *static_cast<bool*>(configured) = true;
        }};
        // The shell draws its background when it has started.
        while (screenshot().at(0) != 0xff0000ff)
            std::this_thread::sleep_for(std::chrono::milliseconds(5));
        xdg_surface* window = keep(xdg_wm_base_get_xdg_surface(shell_, surface));
        xdg_surface_add_listener(window, &listener, &configured_);
        xdg_toplevel_set_maximized(keep(xdg_surface_get_toplevel(window)));
        wl_surface_commit(surface);
        while (!configured_)
            REQUIRE(wl_display_dispatch(display) >= 0);
    }

    Pixels screenshot() const {
        REQUIRE(wl_display_roundtrip(display) >= 0);
        const TemporaryFolder pictures;
        REQUIRE(test::runProgram({"weston-screenshooter"},
                                 {"WAYLAND_DISPLAY=" + socket_, "XDG_PICTURES_DIR=" + pictures.path.string()})
                    .status == 0);
        return readPixels(fs::directory_iterator(pictures.path)->path());
    }

    void disconnect() {
        for (wl_proxy* object : std::exchange(objects_, {}))
            wl_proxy_destroy(object);
        if (display)
            wl_display_disconnect(std::exchange(display, nullptr));
    }

    void stop() {
        if (server_ == 0)
            return;
        kill(server_, SIGKILL);
        waitpid(std::exchange(server_, 0), nullptr, 0);
    }

    wl_display* display = nullptr;
    wl_surface* surface = nullptr;

private:
    template <class Object>
    Object* keep(Object* object) {
        objects_.push_back(reinterpret_cast<wl_proxy*>(object));
        return object;
    }

    void bindGlobals() {
        static constexpr wl_registry_listener listener = {
            [](void* data, wl_registry* registry, uint32_t name, const char* interface, uint32_t) {
                Compositor& self = *static_cast<Compositor*>(data);
                const auto bind = [&](const wl_interface& type) {
                    return self.keep(wl_registry_bind(registry, name, &type, 1));
                };
                if (std::string_view(interface) == wl_compositor_interface.name)
                    self.compositor_ = static_cast<wl_compositor*>(bind(wl_compositor_interface));
                if (std::string_view(interface) == xdg_wm_base_interface.name)
                    self.shell_ = static_cast<xdg_wm_base*>(bind(xdg_wm_base_interface));
            },
            [](void*, wl_registry*, uint32_t) {}};
        wl_registry_add_listener(keep(wl_display_get_registry(display)), &listener, this);
        REQUIRE(wl_display_roundtrip(display) >= 0);
    }

    const TemporaryFolder folder_;
    const std::string socket_ = folder_.path / "socket";
    pid_t server_ = 0;
    std::vector<wl_proxy*> objects_;
    wl_compositor* compositor_ = nullptr;
    xdg_wm_base* shell_ = nullptr;
    bool configured_ = false;
};

/// Counts the answers to a request of the application's.
void countIn(uint32_t& count, wl_callback* callback) {
    static constexpr wl_callback_listener listener = {[](void* data, wl_callback* done, uint32_t) {
        ++*static_cast<uint32_t*>(data);
        wl_callback_destroy(done);
    }};
    wl_callback_add_listener(callback, &listener, &count);
}

} // namespace

TEST_CASE("a Wayland compositor shows each format's codes, in each mode", "[VK_KHR_wayland_surface]") {
    Compositor compositor;
    compositor.openWindow();
    CHECK(vkGetPhysicalDeviceWaylandPresentationSupportKHR(test::device().physical(), 0, compositor.display));
    const Surface surface = compositor.makeSurface();
    uint32_t frame = 0;
    for (const auto& [format, mode] : {std::pair(VK_FORMAT_B8G8R8A8_UNORM, VK_PRESENT_MODE_FIFO_KHR),
                                       {VK_FORMAT_B8G8R8A8_SRGB, VK_PRESENT_MODE_MAILBOX_KHR},
                                       {VK_FORMAT_R8G8B8A8_UNORM, VK_PRESENT_MODE_FIFO_RELAXED_KHR},
                                       {VK_FORMAT_R8G8B8A8_SRGB, VK_PRESENT_MODE_IMMEDIATE_KHR}}) {
        CAPTURE(format, mode);
        const Swapchain swapchain(surface, {.format = format, .mode = mode});
        for (uint32_t step = 0; step < 6; ++step)
            CHECK(swapchain.show(pattern(++frame)) == VK_SUCCESS);
        CHECK(countWrong(compositor.screenshot(), pattern(frame)) == 0);
    }
}

TEST_CASE("a Wayland window lets its background through only with premultiplied alpha") {
    Compositor compositor;
    compositor.openWindow();
    const Surface surface = compositor.makeSurface();
    const auto shown = [&](VkCompositeAlphaFlagBitsKHR alpha) {
        const Swapchain swapchain(surface, {.alpha = alpha});
        swapchain.show(Pixels(size_t{size.width} * size.height, 0x80400000));
        return compositor.screenshot().at(0);
    };
    CHECK((shown(VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR) & 0xffff) == 0);
    CHECK(shown(VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR) == 0xff40007f);
}

TEST_CASE("FIFO goes on in a hidden Wayland window, and other modes keep few buffers") {
    const Compositor compositor;
    const Surface surface = compositor.makeSurface();
    const Swapchain swapchain(surface);
    for (uint32_t frame = 0; frame < 5; ++frame)
        CHECK(swapchain.show(pattern(frame)) == VK_SUCCESS);

    const VkPresentModeKHR mailbox = VK_PRESENT_MODE_MAILBOX_KHR;
    VkSwapchainPresentModeInfoEXT switchMode = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODE_INFO_EXT, nullptr, 1,
                                                &mailbox};
    for (uint32_t frame = 0; frame < 100; ++frame)
        REQUIRE(swapchain.show(pattern(frame), &switchMode) == VK_SUCCESS);
    uint32_t buffers = 0;
    std::ifstream maps("/proc/self/maps");
    for (std::string line; std::getline(maps, line);)
        buffers += line.find("extrema-swapchain") != std::string::npos;
    CHECK((buffers >= 1 && buffers <= 4));
}

TEST_CASE("a Wayland frame is committed within vkQueuePresentKHR, and the application's events are left to it") {
    Compositor compositor;
    compositor.openWindow();
    const Surface surface = compositor.makeSurface();
    const Swapchain swapchain(surface);
    uint32_t repaints = 0;
    for (uint32_t frame = 0; frame < 3; ++frame) {
        countIn(repaints, wl_surface_frame(compositor.surface));
        swapchain.show(pattern(frame));
    }
    CHECK(repaints == 0);
    while (repaints < 3)
        REQUIRE(wl_display_dispatch(compositor.display) >= 0);
}

TEST_CASE("a Wayland surface is lost with its compositor, and can be destroyed after its connection") {
    Compositor compositor;
    const Surface surface = compositor.makeSurface();
    {
        const Swapchain swapchain(surface);
        CHECK(swapchain.show(pattern()) == VK_SUCCESS);
        compositor.stop();
        swapchain.show(pattern());
        CHECK(swapchain.show(pattern()) == VK_ERROR_SURFACE_LOST_KHR);
    }
    CHECK_THROWS_AS(Swapchain(surface), VulkanError);
    compositor.disconnect();
}
