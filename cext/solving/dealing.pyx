"""The deals of vector_dealing.pxd, for Python."""
from dealer cimport Dealer, unpack_dealer
from libc.stdint cimport int64_t, uint8_t
from vector_dealing cimport Deal, make_deal


def deal_vectors(dealer, int64_t first, uint8_t[::1] deals):
    """Make the deals numbered first, first + 1, ...

    dealer        in: a Dealer of solving/sampled/dealer.py
    deals[bytes]  out: structs Deal of vector_deal.h
    """
    cdef Dealer unpacked = unpack_dealer(dealer)
    cdef int64_t n
    with nogil:
        for n in range(deals.shape[0] // <int64_t>sizeof(Deal)):
            make_deal(&unpacked, first + n, <Deal *>&deals[0] + n)
