"""Hands as people and other programs write them, turned into card numbers.

A hand that is misread gets a wrong bucket and no error. So every card must have a role, as part of a hole or of one
round's board, and the roles are checked against what the game deals. Text that can be read in two ways is refused, and
cards are never passed over without a notice.

One argument or one line:

    written_cards   the cards in a piece of text, and whether its separators fit the game's deals
    ranges          ranges and their weights, such as 77+,ATs+:0.5; `range_entries` has the syntax of each entry
    acpc_log        the competition dealer's AsKd|8c8d/7h9hQh, and its logs; `spots` keeps a hand's betting
    hands           any of those three notations

A whole file:

    hand_files      the way in, which gives batches of hands
    phh             Poker Hand History files
    lines           any other file, line by line; `preamble` has the titles and comments before the first hand
    delimited       the fields of a CSV record
    headers         the role that a column's name gives it
    tables          the hands of a row, from `table_holes` and `table_board`
"""
