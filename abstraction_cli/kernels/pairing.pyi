from abstraction_cli.kernels.arrays import I64, U8, U32, Ints

def merge_children(
    families: Ints,
    starts: I64,
    family_of_member: U32,
    member_weights: U8,
    sums: I64,
    sizes: I64,
    presents: U32,
    weights: I64,
) -> int: ...
def number_pairs(presents: Ints, next_numbers: I64, numbers: Ints) -> None: ...
def label_hands(starts: I64, presents: Ints, labels: Ints, hand_pasts: U32, hand_presents: Ints, out: Ints) -> None: ...
