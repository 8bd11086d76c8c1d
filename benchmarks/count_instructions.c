/* A plugin of qemu-user that counts the instructions of a one-thread ARM program.
 *
 * Whenever the program asks for its parent's id, the count so far is printed to stdout. Debian ships no header for
 * plugins, so the few calls are declared here, as version 1 of the interface has them. That is qemu 7's.
 */
#include <inttypes.h>
#include <stdio.h>

struct qemu_plugin_tb; /* a block of instructions with no branch inside it */
typedef void on_system_call(uint64_t id, unsigned cpu, int64_t number, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t,
                            uint64_t, uint64_t, uint64_t);
size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb *block);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*call)(uint64_t, struct qemu_plugin_tb *));
void qemu_plugin_register_vcpu_tb_exec_inline(struct qemu_plugin_tb *block, int operation, void *to, uint64_t amount);
void qemu_plugin_register_vcpu_syscall_cb(uint64_t id, on_system_call *call);

enum { ADD = 0, GETPPID = 173 };

int qemu_plugin_version = 1;
static uint64_t count;

static void count_block(uint64_t id, struct qemu_plugin_tb *block) {
    qemu_plugin_register_vcpu_tb_exec_inline(block, ADD, &count, qemu_plugin_tb_n_insns(block));
}

static void print_at_mark(uint64_t id, unsigned cpu, int64_t number, uint64_t a, uint64_t b, uint64_t c, uint64_t d,
                          uint64_t e, uint64_t f, uint64_t g, uint64_t h) {
    if (number == GETPPID) printf("%" PRIu64 "\n", count), fflush(stdout);
}

int qemu_plugin_install(uint64_t id, const void *info, int n_arguments, char **arguments) {
    qemu_plugin_register_vcpu_tb_trans_cb(id, count_block);
    qemu_plugin_register_vcpu_syscall_cb(id, print_at_mark);
    return 0;
}
