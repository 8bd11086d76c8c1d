"""The methods for a game whose tables have the dead suits merged, as Omaha's do (see games/merged_index.py).

Each module is the method of the same name, for rounds of hundreds of millions of entries whose features cannot be held
in memory. They all take two steps. The centres are fitted to a sample of hands. Then every entry's exact features are
worked out, a board at a time, and it gets its nearest centre. `streaming.py` has what they share.

The preflop is small and follows the usual index, so it is clustered whole.
"""
