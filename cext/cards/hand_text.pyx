"""Read one plainly written hand, such as AsKd-7h9hQh. cext/lookup/hand_text.h says which texts count."""
cimport cython
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.stdint cimport uint8_t
from libc.string cimport memcpy


cdef extern from "hand_text.h":
    enum:
        MOST_CARDS

    ctypedef struct HandFormat:
        pass

    int read_hand_text(const HandFormat *format, const char *text, size_t length, uint8_t *cards)


@cython.final
cdef class HandReader:
    """It is made from the bytes of a HandFormat, and threads may share it."""

    cdef HandFormat format

    def __init__(self, bytes packed_format):
        assert len(packed_format) == sizeof(HandFormat)
        memcpy(&self.format, <const char *>packed_format, sizeof(HandFormat))

    def read(self, text):
        """The cards of a string, or no bytes if it is not a plainly written hand."""
        cdef uint8_t cards[MOST_CARDS]
        cdef Py_ssize_t length, count = 0
        cdef const char *letters
        if text.isascii():
            letters = PyUnicode_AsUTF8AndSize(text, &length)
            count = read_hand_text(&self.format, letters, length, cards)
        return (<char *>cards)[:count]
