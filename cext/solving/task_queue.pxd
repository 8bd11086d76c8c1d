# Cython's declarations of task_queue.h.
from libc.stdint cimport int64_t


cdef extern from "task_queue.h" nogil:
    ctypedef struct Task:
        int64_t phase, number

    Task no_task()
    bint next_task(int64_t *queue, Task *task)
