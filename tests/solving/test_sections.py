"""Cutting a betting tree into sections, and sharing those among threads."""

import numpy as np
import pytest

from abstraction_cli.betting.tree import counted_rounds
from abstraction_cli.games.game_file import load_game
from abstraction_cli.solving.sampled.branches import Branches
from abstraction_cli.solving.sampled.sections import MOST_SEQUENCES, Sections


@pytest.mark.parametrize("name", ["holdem", "holdem-100bb"])
def test_the_sections_are_a_tree_that_holds_every_sequence_once(name):
    game = load_game(name)
    sections = Sections(game)
    children = [child for number in range(len(sections.placings)) for child in sections.children(number)]
    assert sorted(children) == list(range(1, len(sections.placings)))
    widths = sections.shapes["widths"][sections.placings["shape"]]
    assert widths.max() <= MOST_SEQUENCES
    in_rounds = [widths[numbers.start : numbers.stop].sum() for numbers in sections.rounds]
    assert in_rounds == [each.actions for each in counted_rounds(game)]


@pytest.mark.parametrize("threads", [1, 2, 64])
def test_the_trunk_and_its_branches_cover_the_tree_and_no_branch_is_large(threads):
    sections = Sections(load_game("holdem-100bb"))
    work = np.ones(len(sections.placings), np.int64)
    for number in reversed(range(len(work))):
        work[number] += work[sections.children(number)].sum()
    branches = Branches(sections, work, threads)
    assert len(branches.trunk) + work[branches.roots].sum() == len(work)
    assert work[branches.roots].max() <= len(work) / threads
    assert branches.firsts[[0, -1]].tolist() == [0, len(branches.roots)]
    assert len(branches.firsts) > threads
