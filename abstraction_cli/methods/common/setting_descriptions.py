"""What each of a round's settings means, for the stage commands' flags and for the comments that `init` writes."""

from dataclasses import dataclass

from abstraction_cli.methods.common.settings import CHECKS, MAX_TEMPORARY_CLUSTERS, WEIGHT_SCHEDULES


@dataclass(frozen=True)
class Description:
    kind: type  # of the flag's value
    text: str
    default: str = ""  # in words, where the value in Settings does not say it


DESCRIPTIONS = {
    "buckets": Description(int, "How many buckets the round gets.", default="none; it must be given"),
    "history": Description(
        bool, "Whether a bucket may depend on the order in which the board came.", default="yes, unless the map is huge"
    ),
    "recall": Description(int, "How many earlier rounds a hand remembers.", default="all of them"),
    "weights": Description(
        str,
        "How much each remembered round counts: a number for each, this round's first, such as 16,4,1; or one of "
        f"{', '.join(WEIGHT_SCHEDULES)}.",
    ),
    "power": Description(float, "Equity is raised to this power before its mean is taken, so 2 gives E[HS^2]."),
    "distance": Description(
        str, "How the earth mover's distance is found: greedy (an upper bound), exact, or sliced (a quick lower bound)."
    ),
    "centres": Description(str, "What a bucket's centre is: means, or medoids (one of its own hands)."),
    "showdown": Description(str, "What describes a hand of the last round: win-lose-draw or equity."),
    "temporary_clusters": Description(
        int,
        f"How many clusters of the next round a hand's histogram is taken over, from 2 to {MAX_TEMPORARY_CLUSTERS}.",
        default="this round's buckets per parent bucket",
    ),
    "emd_passes": Description(int, "The most k-means passes that use the earth mover's distance itself."),
    "opponent_clusters": Description(int, "How many groups of opponent holes a hand's equity is taken against."),
    "ranges": Description(int, "How many opponent ranges a hand's equity is taken against."),
    "blueprint_iterations": Description(int, "The iterations of the short solve from which those ranges come."),
    "fine_buckets": Description(
        int,
        "How many fine buckets the last round has in the solve, before they are merged.",
        default="1,410 in limit hold'em, or four for each bucket if that is more",
    ),
    "fine_iterations": Description(int, "The iterations of the solve on the fine buckets."),
    "restarts": Description(int, "How many times k-means starts afresh. The best result is kept."),
    "passes": Description(int, "The most passes that k-means makes."),
    "tolerance": Description(float, "K-means stops after a pass that lowers its cost by no more than this share."),
}
assert {*DESCRIPTIONS, "seed"} == set(CHECKS), "every setting in CHECKS needs a description here, for its flag"
