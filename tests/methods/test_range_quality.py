"""The range methods exist to be less exploitable than the best published ones, so check that they are."""

from tests.support import config_text, records, run

GAME = """
ranks = "9TJQKA"
suits = 4
hole_cards = 2
board_cards = [0, 1, 1]
hand_size = 3

[betting]
ante = 1
bet_sizes = [2, 4, 4]
max_bets = [2, 2, 2]
"""


def asymmetric_exploitability(folder, flop, river):
    """That of a build with 25 flop and 50 river buckets, and the gap of the solves that measured it."""
    config = folder.with_suffix(".toml")
    config.write_text(config_text("game.toml", flop=flop | {"buckets": 25}, river=river | {"buckets": 50}))
    built = run("build", config, "--out", folder)
    assert built.returncode == 0, built.stderr
    [record] = records("evaluate", folder, "--exploitability", "--asymmetric", "--iterations", 250)
    return record["exploitability_milli"], record["gap_milli"]


def test_the_range_methods_are_less_exploitable_than_potential_emd_with_ochs(tmp_path):
    # To be fair, both get the same numbers of buckets and their default settings, in a game that neither was tuned on.
    # The one exception takes an advantage from the range methods: like ochs, they must forget the order of the board.
    (tmp_path / "game.toml").write_text(GAME)
    ranges, ranges_gap = asymmetric_exploitability(
        tmp_path / "ranges", flop={"method": "range-means"}, river={"method": "range-ochs", "history": False}
    )
    published, published_gap = asymmetric_exploitability(
        tmp_path / "published", flop={"method": "potential-emd"}, river={"method": "ochs"}
    )
    assert ranges + ranges_gap < published - published_gap


def test_regret_merge_is_less_exploitable_than_the_range_methods(tmp_path):
    (tmp_path / "game.toml").write_text(GAME)
    river = {"method": "regret-merge", "history": False, "fine_buckets": 400, "fine_iterations": 3_000_000}
    merged, merged_gap = asymmetric_exploitability(tmp_path / "merged", flop={"method": "regret-merge"}, river=river)
    ranges, ranges_gap = asymmetric_exploitability(
        tmp_path / "ranges", flop={"method": "range-means"}, river={"method": "range-ochs", "history": False}
    )
    assert merged + merged_gap < ranges - ranges_gap
