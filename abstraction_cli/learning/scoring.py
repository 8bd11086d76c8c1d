"""Train every learner, and test its strategies on games that it has not seen, for `learn score`.

There are three measures. The first two ask how like the stored equilibrium a strategy is: the paper's earth mover's
distance (EMD), and R squared, the share of the strategies' variance that the learner explains. The third asks how well
it plays: exploitability, which is the game's value less what the strategy wins from a best response.
"""

import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TypedDict

import numpy as np

from abstraction_cli.kernels.arrays import Array
from abstraction_cli.learning import learners
from abstraction_cli.learning.database import Database, read_database, split_games
from abstraction_cli.learning.equilibrium import solve
from abstraction_cli.learning.representations import REPRESENTATIONS, output_distances
from abstraction_cli.learning.river_game import joint_deals, marginals
from abstraction_cli.learning.rules import learn_rules
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.estimate import Estimate

MEDOID_COUNTS = (5, 10, 15)


class Score(TypedDict):
    """A line of `learn score --json`. It is a plain dict, which a checkpoint can hold."""

    learner: str
    representation: str
    games: int
    emd: float
    emd_margin: float
    exploitability: float
    exploitability_margin: float
    r2: float | None


def score(held_out: Database, learner: str, representation: str, predictions: Array) -> Score:
    """One learner's record. `predictions` is a strategy for each held-out game, or one strategy for all."""
    truth = held_out.strategies.astype(np.float64)
    predictions = np.broadcast_to(predictions, truth.shape).astype(np.float64)
    emd = Estimate.of(output_distances(predictions, truth))
    guaranteed = held_out.game.guarantee(joint_deals(held_out.distributions), predictions)
    exploitability = Estimate.of(held_out.values - guaranteed)
    total_squares = float(np.square(truth - truth.mean(axis=0)).sum())
    error_squares = float(np.square(truth - predictions).sum())
    return {
        "learner": learner,
        "representation": representation,
        "games": len(held_out),
        "emd": emd.mean,
        "emd_margin": emd.margin,
        "exploitability": exploitability.mean,
        "exploitability_margin": exploitability.margin,
        "r2": 1 - error_squares / total_squares if total_squares else None,
    }


def _scores(database: Database, runner: Runner, *, depth: int, seed: int) -> Iterator[Score]:
    known, held_out = split_games(database)
    game, strategies = database.game, known.strategies
    known_pdfs = marginals(joint_deals(known.distributions))
    asked_pdfs = marginals(joint_deals(held_out.distributions))
    scored = partial(score, held_out)

    # The baselines play one strategy in every game.
    yield scored("always check", "", game.bets == 0)
    yield scored("uniform game's equilibrium", "", solve(game, joint_deals(np.ones((2, game.cards)))).strategy)
    yield scored("mean strategy", "", strategies.mean(axis=0, dtype=np.float64))

    # One search serves all six representations. Algorithm 1 gives the same distance for cdfs as for pdfs, and when a
    # card is given by its number, its nearest neighbour is the same card in the nearest game.
    nearest_games, nearest_cards = learners.nearest_games(known_pdfs, asked_pdfs, runner)
    for representation in REPRESENTATIONS:
        if representation.card == "cdf":
            predictions = strategies.reshape(-1, len(game.bets))[nearest_cards]
        else:
            predictions = strategies[nearest_games]
        yield scored("nearest neighbour", representation.name, predictions)

    def score_tree(block: slice) -> Score:
        """Each block is one representation, so that the six trees grow on separate threads."""
        representation = REPRESENTATIONS[block.start]
        predictions = learners.tree_predictions(
            representation, known=known_pdfs, strategies=strategies, asked=asked_pdfs, depth=depth, seed=seed
        )
        return scored("decision tree", representation.name, predictions)

    yield from runner.share(score_tree, len(REPRESENTATIONS), 1, "decision trees", checkpointed=True)

    for count in MEDOID_COUNTS:
        medoids = learners.k_medoids(known_pdfs, count, seed)
        nearest = learners.nearest_medoids(known_pdfs[medoids], asked_pdfs)
        yield scored(f"{count} medoids", "cdf", strategies[medoids][nearest])
    rules = learn_rules(known, MEDOID_COUNTS[0], seed)
    yield scored(f"rules over {MEDOID_COUNTS[0]} medoids", "cdf", rules.strategies[rules.choose(asked_pdfs)])


def score_learners(database: Database, folder: Path, runner: Runner, *, depth: int, seed: int) -> list[Score]:
    """A record for each learner and representation. `depth` limits the trees, and `folder` holds the checkpoints."""
    key = f"{database.game} {database.seed} {len(database)} {zlib.crc32(database.strategies.data)} {depth} {seed}"
    with runner.working_on(folder / "score", key):
        return list(_scores(database, runner, depth=depth, seed=seed))


def score_folder(folder: Path, work: Work, *, count: int | None, depth: int) -> list[Score]:
    """Score the learners on a folder's first `count` games, or on all of them."""
    database = read_database(folder).subset(slice(count))
    with work.runner() as runner:
        return score_learners(database, folder, runner, depth=depth, seed=work.seed or 0)
