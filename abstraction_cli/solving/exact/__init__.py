"""Solvers and best responses that count every deal, for two-player games small enough to hold in memory.

All of them rest on one operation, the *traversal*. It takes one seat, the *traverser*, and finds the counterfactual
value of each of its hands at every node, against a fixed strategy of the *opponent*. What the traverser does at its own
decisions makes that the value of a strategy, a best response, or a step of counterfactual regret minimisation (CFR).

The public tree
    A traversal follows only what both seats see, which is the betting and the board. It is cut at the rounds. A
    *history* is the betting of all earlier rounds, and leads to a small betting tree for the round at hand
    (`betting.tree`). A *sequence* is one action of a seat at one node of such a tree, so it stands for all the
    betting up to that action. An information set is a node at which a seat acts, together with the bucket of its hand.

Ranges over all hands at once
    At each node the opponent has a *reach* for every hole: the chance that it plays to the node when it holds that
    hole. At a fold or a showdown, the value of one of the traverser's holes is a sum over the opponent's holes that
    share no card with it. Inclusion and exclusion over the cards, with the holes sorted by strength, gives all those
    sums in time linear in the number of holes. That is card removal, and cext/solving/general_round_loops.h derives it.

    A hand's value is in chips, and is an expectation given that hand: payoffs are divided by the number of holes that
    the opponent could have. So its value at the end of a round is the weighted mean of the values of the hands that it
    can become. Its regrets are multiplied by its probability, which makes them counterfactual regrets.

Suit symmetry
    Renaming suits changes nothing, so only one board of each class is visited, and on that board only one hole of each
    class. Throughout this package a *hand* is such a class, with the board in deal order (`hands`). Its *parent* is the
    hand that it was in the round before. A hand stands for several holes, which card removal allows for with weights
    (`card_removal`).

Betting histories as vector lanes
    Many histories lead to trees of the same shape, which differ only in their amounts. Up to sixteen of them form a
    *chunk*, and each is one *lane* of a vector of sixteen floats (`lanes`). So the kernel goes hand by hand, and each
    instruction serves sixteen histories. Each chunk's tree is flattened into arrays for it (`chunks`). A seat's
    regrets, or its average strategy, are an array [buckets, sequences, lanes] for each chunk (`tables`).

The pass down and the pass up
    Between rounds a traversal keeps two arrays [chunks, hands of the round before, lanes]: the opponent's reach and the
    traverser's values, both as the round starts (`traversal`). The pass down goes from the first round to the last but
    one, and writes the reach of the next. The pass up goes from the last round to the first, a board at a time. It
    works out the opponent's reach within the round again, finds the values at the leaves, carries them to the root
    through the traverser's decisions, and adds them to the parents' values. Nothing else is kept for the nodes within a
    round. Limit rounds with two hole cards have a faster pass up, which cext/solving/limit_round.h derives.

Threads
    Float sums depend on their order, and a solve must give the same bytes with any number of threads. So no two tasks
    add to the same float. Chunks are always separate tasks. A chunk is also split by boards, keeping together those
    with the same parent board, unless hands that share a bucket add to its regrets or its average. A bucketed solve
    therefore uses at most as many threads as a round has chunks, which is six on the river of Numeral211.

The solvers are `discounted_cfr` and `excessive_gap`, which needs the sequence form of `treeplex`. To measure a
strategy, use `value_against` and `best_response_value` of `traversal`. tests/plain_play.py does the same in the slow,
obvious way.
"""
