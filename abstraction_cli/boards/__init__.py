"""Buckets for the hands of one board, as a search wants them while a hand is being played.

A build's buckets must serve every board, so on any one of them most go unused and the rest are coarse. Here all the
buckets go to the hands that follow a given flop or turn, and the opponent's range can shape their features. Nothing is
read from a build, and a call takes a fraction of a second.

    hands      the hands that can follow the board, and their order
    features   their equities, histograms and equities against groups, from one sweep of each final board
    source     those as a feature source, on which the methods of a build work
    clustering runs a method there
    request    what a user asks for, checked
    buckets    the result, which looks hands up
    file       the result as a file
"""
