"""Find hands in a table that goes board by board, and copy between that and a table by class.

Each `board_layout` is a features.board_layout.BoardLayout. board_rows.pxd says how boards and holes are given.
"""
from board_rows cimport Arranged, Layout, Row, arrange, find_slot, row_of, unpack_layout
from compiler cimport prefetch_far
from hand_index cimport IndexTables
from hole_classes cimport ROW, hole_classes
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memcpy

import numpy as np


def arrange_boards(const uint64_t[::1] boards, *, int64_t suits, int64_t live_from, uint64_t[::1] keys,
                   int64_t[::1] patterns):
    """Find each board's key and pattern. A suit is live if the board has at least `live_from` cards of it.

    boards[n]    in
    keys[n]      out  equal for the boards that share a row
    patterns[n]  out
    """
    cdef int64_t i
    cdef Arranged found
    with nogil:
        for i in range(boards.shape[0]):
            found = arrange(boards[i], suits, live_from)
            keys[i], patterns[i] = found.key, found.pattern


def hash_rows(const uint64_t[::1] keys, int32_t[::1] row_of_slot):
    """Fill the hash table by which a board's row is found.

    keys[rows]          in          each row's key, all different
    row_of_slot[slots]  in and out  -1 at first. Its length is a power of two, and above the number of rows
    """
    cdef int64_t row
    with nogil:
        for row in range(keys.shape[0]):
            row_of_slot[find_slot(&row_of_slot[0], row_of_slot.shape[0], &keys[0], keys[row])] = row


def of_hands(board_layout, const uint64_t[::1] boards, const uint16_t[:, ::1] holes, int64_t[:, ::1] entries):
    """Find the entries of some holes on each of some boards.

    boards[n]      in
    holes[n, k]    in   the numbers of holes
    entries[n, k]  out
    """
    cdef Layout unpacked = unpack_layout(board_layout)
    cdef const Layout *layout = &unpacked
    cdef int64_t board, i
    cdef Row row
    with nogil:
        for board in range(boards.shape[0]):
            row = row_of(layout, boards[board])
            for i in range(holes.shape[1]):
                entries[board, i] = row.start + row.columns[holes[board, i]]


def values_on(board_layout, const uint8_t[::1] table, const uint64_t[::1] boards, uint8_t[:, ::1] values):
    """Look up every hole on each of some boards.

    table[entries]    in
    boards[n]         in
    values[n, holes]  out  a blocked hole gets the value of some other entry
    """
    cdef Layout unpacked = unpack_layout(board_layout)
    cdef const Layout *layout = &unpacked
    cdef int64_t board, hole
    cdef const uint8_t *own
    cdef uint8_t *out
    cdef Row row
    with nogil:
        for board in range(boards.shape[0]):
            row = row_of(layout, boards[board])
            own, out = &table[row.start], &values[board, 0]
            for hole in range(0, row.end - row.start, 64):
                prefetch_far(own + hole)
            for hole in range(values.shape[1]):
                out[hole] = own[row.columns[hole]]


cdef inline void copy_rows(uint8_t *by_entry, uint8_t *by_class, int64_t size, const uint16_t *columns,
                           const int32_t *classes, int64_t n_holes, bint to_classes) noexcept nogil:
    """Copy the values of one board's hands. Inlined with a constant size, each memcpy becomes one move."""
    cdef int64_t hole
    for hole in range(n_holes):
        if classes[hole] >= 0:
            if to_classes:
                memcpy(by_class + classes[hole] * size, by_entry + columns[hole] * size, size)
            else:
                memcpy(by_entry + columns[hole] * size, by_class + classes[hole] * size, size)


def copy(board_layout, const uint64_t[::1] boards, *, const uint8_t[:, ::1] source, uint8_t[:, ::1] target,
         bint to_classes):
    """Copy the values of all the hands on some boards, from their entries to their classes or the other way.

    boards[n]                           in
    source[entries or classes, bytes]   in
    target[classes or entries, bytes]   out
    """
    cdef Layout unpacked = unpack_layout(board_layout)
    cdef const Layout *layout = &unpacked
    cdef const IndexTables *tables = layout.index_tables
    cdef int64_t board, hole, n_holes = layout.n_holes, size = source.shape[1]
    cdef uint8_t *by_entry = <uint8_t *>&source[0, 0] if to_classes else &target[0, 0]
    cdef uint8_t *by_class = &target[0, 0] if to_classes else <uint8_t *>&source[0, 0]
    cdef int32_t[:, ::1] buffers = np.zeros((2, n_holes + ROW), np.int32)
    cdef int32_t *classes = &buffers[0, 0]
    cdef int32_t *next_classes = &buffers[1, 0]
    cdef uint8_t *own
    cdef Row row
    with nogil:
        hole_classes(tables, boards[0], layout.holes, n_holes, next_classes)
        for board in range(boards.shape[0]):
            # The classes lie all over a large table, so ask for the next board's before copying this one's.
            classes, next_classes = next_classes, classes
            if board + 1 < boards.shape[0]:
                hole_classes(tables, boards[board + 1], layout.holes, n_holes, next_classes)
                for hole in range(0, n_holes, 2):
                    prefetch_far(by_class + max(next_classes[hole], 0) * size)
            row = row_of(layout, boards[board])
            own = by_entry + row.start * size
            if size == 1:
                copy_rows(own, by_class, 1, row.columns, classes, n_holes, to_classes)
            elif size == 2:
                copy_rows(own, by_class, 2, row.columns, classes, n_holes, to_classes)
            elif size == 4:
                copy_rows(own, by_class, 4, row.columns, classes, n_holes, to_classes)
            else:
                copy_rows(own, by_class, size, row.columns, classes, n_holes, to_classes)
