"""What stands behind the functions of `abstraction_cli`, which are the Python interface.

builds   `load` and `board_buckets`
hands    `hands`, a view of a round's feature source
saving   `save`
"""
