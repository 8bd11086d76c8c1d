/* Tasks that threads take in C, without the GIL. runtime/phases.py makes the queue and starts the threads.
 *
 * The work is a list of phases, each of many tasks. The tasks of one phase may run at once, and none starts until all
 * those of earlier phases are done. Every thread runs this loop:
 *
 *     Task task = no_task();
 *     while (next_task(queue, &task)) do_the_work(task.phase, task.number);
 *
 * Tickets are handed out in order, so a thread waits only for tasks that others are already running. Any number of
 * threads therefore finishes the work, and one may join late. A thread must not leave the loop early.
 */
#ifndef ABSTRACTION_TASK_QUEUE_H
#define ABSTRACTION_TASK_QUEUE_H

#include <sched.h>
#include <stdint.h>
#include <time.h>

/* It lies in an array of 64-bit words. The counters are padded, so that each has a cache line to itself. */
typedef struct {
    int64_t taken, after_taken[15];
    int64_t done, after_done[15];
    int64_t phases, is_timed;
    int64_t starts[]; /* each phase's first ticket, and the number of tickets; if timed, then each task's nanoseconds */
} TaskQueue;

typedef struct {
    int64_t phase, number; /* `number` counts from 0 in each phase */
    int64_t ticket, started;
} Task;

enum { TASK_SPINS = 256, TASK_YIELDS = 64, TASK_SLEEP_NANOSECONDS = 50000 };

static inline Task no_task(void) { return (Task){.ticket = -1}; }

static inline int64_t thread_nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

/* Spin, then yield, then sleep: with more threads than cores, the task that is awaited may need this very core. */
static inline void wait_for_tasks(TaskQueue *queue, int64_t count) {
    for (int64_t looks = 0; __atomic_load_n(&queue->done, __ATOMIC_ACQUIRE) < count; looks++) {
        if (looks < TASK_SPINS) {
#if defined(__x86_64__)
            __builtin_ia32_pause();
#elif defined(__aarch64__)
            __asm__ volatile("isb");
#endif
        } else if (looks < TASK_SPINS + TASK_YIELDS) {
            sched_yield();
        } else {
            nanosleep(&(struct timespec){.tv_nsec = TASK_SLEEP_NANOSECONDS}, NULL);
        }
    }
}

/* Count the thread's task as done, and wait for its next. It returns 0 once every task of every thread is done. */
static inline int next_task(int64_t *words, Task *task) {
    TaskQueue *queue = (TaskQueue *)words;
    int64_t now = queue->is_timed ? thread_nanoseconds() : 0;
    if (task->ticket >= 0) {
        if (queue->is_timed) queue->starts[queue->phases + 1 + task->ticket] = now - task->started;
        __atomic_fetch_add(&queue->done, 1, __ATOMIC_RELEASE);
    }
    task->started = now; /* so a task's time includes the wait before it, which is none on one thread */
    task->ticket = __atomic_fetch_add(&queue->taken, 1, __ATOMIC_RELAXED);
    while (task->phase < queue->phases && task->ticket >= queue->starts[task->phase + 1]) task->phase++;
    task->number = task->ticket - queue->starts[task->phase];
    wait_for_tasks(queue, queue->starts[task->phase]);
    return task->phase < queue->phases;
}

#endif
