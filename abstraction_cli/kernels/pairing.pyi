"""Loops over child lists and class pairs. cext/cards/pairing.pyx gives each argument's shape and direction."""

from abstraction_cli.kernels.arrays import F64, I32, I64, U8, U32, Ints

def merge_children(
    lists: Ints,
    *,
    member_starts: I64,
    list_of_member: U32,
    member_weights: U8,
    scratch: I64,
    sizes: I64,
    current: U32,
    weights: I64,
) -> int: ...
def number_pairs(current: Ints, next_numbers: I64, numbers: Ints) -> None: ...
def label_hands(
    current: Ints,
    labels: Ints,
    *,
    first_pairs: Ints,
    pair_counts: Ints,
    current_of_hand: Ints,
    scratch: Ints,
    out: Ints,
) -> None: ...
def look_up_hands(table: Ints, *, recalled_of_hand: Ints, current_of_hand: Ints, out: Ints) -> None: ...
def weigh_labels(labels: Ints, current: Ints, *, weights: I64, scores: F64, sums: F64) -> None: ...
def spread_weights(lists: Ints, rows: I64, weights: I64, sums: I64) -> None: ...
def count_labels(lists: Ints, rows: I64, labels: U8, counts: I32) -> None: ...
