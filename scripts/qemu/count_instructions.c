// A plugin for qemu-user that prints how many instructions the guest ran, on all its threads.
// Debian has no header for plugins, so these are declarations of the few functions that it needs.

#include <inttypes.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdio.h>

struct qemu_plugin_tb;
size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb* block);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*callback)(uint64_t, struct qemu_plugin_tb*));
void qemu_plugin_register_vcpu_tb_exec_cb(struct qemu_plugin_tb* block, void (*callback)(unsigned, void*), int flags,
                                          void* data);
void qemu_plugin_register_atexit_cb(uint64_t id, void (*callback)(uint64_t, void*), void* data);

const int qemu_plugin_version = 1;

static _Atomic uint64_t total;

static void onRun(unsigned cpu, void* length) {
    atomic_fetch_add_explicit(&total, (uintptr_t)length, memory_order_relaxed);
}

static void onTranslation(uint64_t id, struct qemu_plugin_tb* block) {
    qemu_plugin_register_vcpu_tb_exec_cb(block, onRun, 0, (void*)qemu_plugin_tb_n_insns(block));
}

static void onExit(uint64_t id, void* data) {
    fprintf(stderr, "instructions: %" PRIu64 "\n", (uint64_t)total);
}

int qemu_plugin_install(uint64_t id, const void* information, int argumentCount, char** arguments) {
    qemu_plugin_register_vcpu_tb_trans_cb(id, onTranslation);
    qemu_plugin_register_atexit_cb(id, onExit, NULL);
    return 0;
}
