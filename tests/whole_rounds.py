"""Figures of every hand of a round, which tests and benchmarks need and no command does."""

import numpy as np

from abstraction_cli.features.enumeration import in_class_order, last_round_by_entry


def emd_to_centre(features, round_, buckets):
    """The mean EMD from a hand's histogram to the mean histogram of its bucket, over every hand.

    On a line, the EMD is the sum over the bins of the gaps between the two histograms' prefix sums.
    """
    histograms = features.histograms(round_)
    # Classes with the same bucket and the same histogram are taken together. A key holds the two, 32 bits each.
    keys, key_of_class = np.unique(buckets.astype(np.int64) << 32 | histograms.row_of_class, return_inverse=True)
    key_buckets, key_rows = keys >> 32, keys & 0xFFFFFFFF
    weights = np.bincount(key_of_class, features.multiplicities(round_))
    prefix_sums = np.zeros(len(keys))
    total = 0.0
    for counts_of_bin in histograms.counts.take(key_rows, axis=0).T[:-1]:
        prefix_sums += counts_of_bin
        centres = np.bincount(key_buckets, prefix_sums * weights) / np.bincount(key_buckets, weights)
        total += float((np.abs(prefix_sums - centres[key_buckets]) * weights).sum())
    return total / float(weights.sum()) / features.game.final_boards(round_)


def last_round_outcomes(game, runner):
    """The wins and ties of every class of the last round, as [classes, 2]."""
    return np.concatenate(list(in_class_order(game, last_round_by_entry(game, runner), runner)))
