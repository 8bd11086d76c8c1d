"""What a solver's kernel needs to deal its own cards and find their buckets. cext/solving/dealer.pxd reads it."""

import numpy as np

from abstraction_cli.betting.rules import seats_of
from abstraction_cli.games.cards import deck_cards
from abstraction_cli.games.deck import ranking_of
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import table_indexer
from abstraction_cli.solving.card_abstraction import CardAbstraction


class Dealer:
    """A deal's cards depend only on the seed and on its number."""

    def __init__(self, game: Game, abstraction: CardAbstraction, seed: int) -> None:
        self.seed, self.seats, self.hole_cards = seed, len(seats_of(game)), game.hole_cards
        self.deck, self.ranking = deck_cards(game), ranking_of(game)
        self.board_sizes = [game.board_size(round_) for round_ in game.rounds]
        self.indexers = [table_indexer(game, each.groups) if each.groups else None for each in abstraction]
        self.tables = [None if each.table is None else np.ascontiguousarray(each.table) for each in abstraction]
