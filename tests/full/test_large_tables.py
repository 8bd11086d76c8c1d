"""Tables of more than 2^32 cells. Only the pages that a short solve writes to take any memory."""

import numpy as np
import pytest

from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.solving.card_abstraction import RoundBuckets, one_bucket
from abstraction_cli.solving.sampled import section_tables
from abstraction_cli.solving.sampled.duplicate import play_duplicate
from abstraction_cli.solving.sampled.external_cfr import ExternalCfr
from abstraction_cli.solving.sampled.flat import FlatTable
from abstraction_cli.solving.sampled.solver import BATCH
from abstraction_cli.solving.sampled.vector_cfr import VectorCfr

pytestmark = pytest.mark.full

GAME, BUCKETS = load_game("holdem-20"), 330_000


@pytest.mark.parametrize("kind", [VectorCfr, ExternalCfr])
def test_the_last_bucket_is_solved_and_played(kind, monkeypatch, runner):
    # Every river hand is in the last bucket. It is given the lowest rank, so it holds its shared row's average.
    table = np.full(indexer_of(GAME, GAME.groups(3)).size, BUCKETS - 1, np.uint32)
    falling = np.linspace(1, 0, BUCKETS)[:, None]
    abstraction = (*one_bucket(GAME)[:3], RoundBuckets(GAME.groups(3), BUCKETS, table, points=falling))
    monkeypatch.setattr(section_tables.SectionTables, "spread_average", lambda *_: None)
    solver = kind(GAME, abstraction, 0)
    solver.run_until(BATCH, runner)
    last_row = solver.average.weights[1][3][-1]
    assert len(solver.average.cells) - len(last_row) > 1 << 32
    assert last_row.any()
    assert solver.regret_rows(1, 3, slice(BUCKETS - 1, BUCKETS))[0, -len(last_row) // 20 :].any()
    # The same strategy in a table of one bucket plays every hand alike.
    small = FlatTable(GAME, one_bucket(GAME)).fill(lambda seat: [each[-1:] for each in solver.average.weights[seat]])
    assert play_duplicate(solver.average, small, deals=2000, seed=0, runner=runner) == (0, 0)
    small.weights[1][3][:] = 0
    assert play_duplicate(solver.average, small, deals=2000, seed=0, runner=runner) != (0, 0)
