"""Bucket tables in the layouts that other solvers read, and other tools' tables as builds of ours.

A bucket map has one entry for each class of hands, in the order of our hand index. Exporting writes those entries out
in a solver's own order and types. `exporting` lists the layouts, and `flat`, `c_library`, `slumbot` and `poker_ai`
write them. `c_player` adds a strategy and its player to the C library.

Importing goes the other way. `detecting` works out which layout a file is in, a `*_tables` module reads it into index
order, and `importing` plans the stages that store it as a bucket map.
"""
