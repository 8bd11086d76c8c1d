"""Plays local best response against the player. abstraction_cli/playing/local_response.py has the method.

The responder has one hole, and the player has all the others at once. What the responder knows of it is a list of
*lines*. A line is one way in which the player may have read the betting, with a weight for each hole: the chance that
it would have read the betting so, and acted as it did, with that hole. A bet between two sizes of the tree splits a
line in two. The weights are never normalised, so a payoff times their sum is that ending's share of the hand's value.

A function that is given lines takes them over, and frees them.
"""
cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free, malloc
from player cimport (
    BY_RULE,
    CALL_ACTION,
    FOLD_ACTION,
    MOST_OPTIONS,
    ROUND_CALLED,
    Options,
    Player,
    Reading,
    Table,
    apply_action,
    find_options,
    option_probabilities,
    player_of,
    raise_range,
    read_action,
    start_hand,
    start_next_round,
    start_reading,
)
from split_mix cimport stream, uniform

import numpy as np


# An action must be better than an earlier one by this share of its chips, so that rounding never breaks a tie.
cdef double TIE = 1e-6


ctypedef struct Line:
    Line *next
    Reading reading
    int64_t action  # the player's, while the lines are being sorted by it
    double *weights  # [holes], in the same allocation


ctypedef struct Folds:
    # A part of a line that folds.
    double weight
    double advantage  # the sum of the weights times the responder's advantage over their holes


ctypedef struct KnownFolds:
    # What folds at one decision of the tree, whatever the bet. That leaves out the buckets that the player's rule
    # plays, since the rule looks at the price.
    Options options
    Folds by_strategy
    int64_t n_by_rule  # -1 if nothing is known yet
    int64_t *by_rule  # the places of those buckets


cdef inline bint is_known(const KnownFolds *known, const Options *options) noexcept nogil:
    return (known.n_by_rule >= 0 and known.options.column == options.column
            and known.options.tree_actions == options.tree_actions and known.options.vetoable == options.vetoable)


cdef void free_lines(Line *lines) noexcept nogil:
    cdef Line *line
    while lines:
        line, lines = lines, lines.next
        free(line)


@cython.final
cdef class Responder:
    """Plays a block of deals. It holds scratch space, so each thread needs its own.

    player                         in  the `core` of a playing.player.Player of two seats
    holes[holes]                   in  the deck's, as card sets
    opponent_holes[rounds]         in  how many of them the responder's hole and the round's board leave possible
    shares[bets]                   in  the raises to try, as rising shares of the pot. Each is brought to a legal size
    first_round                    in  before it, the responder only checks or calls
    exact_round                    in  the first from which `advantages` are exact; no earlier than `first_round`
    least_stake                    in  an action of the player's whose chance times the pot is less than this is
                                       followed only now and then, and then counts for that much more
    """

    cdef object core  # keeps alive what `player` points to
    cdef const Player *player
    cdef const uint64_t[::1] holes
    cdef const double[::1] opponent_holes, shares
    cdef int64_t n_holes, first_round, exact_round
    cdef double least_stake

    # The arguments of `play`, and the hand that is being played.
    cdef const uint64_t[:, ::1] boards
    cdef const int64_t[::1] buckets
    cdef const int64_t[:, :, ::1] bucket_spans
    cdef const int32_t[:, :, ::1] places
    cdef const float[:, :, :, ::1] advantages
    cdef int64_t deal, hand, seat
    cdef uint64_t random
    cdef bint is_out_of_memory

    # Scratch space: by a bucket's place among those of the board, and by the raises that are being tried.
    cdef double[:, ::1] probabilities
    cdef double[::1] bucket_weights, bucket_advantages, utilities
    cdef int64_t[::1] raises
    cdef int64_t[:, ::1] places_by_rule

    def __init__(self, player, *, holes, opponent_holes, shares, first_round, exact_round, least_stake):
        self.core = player
        self.player = player_of(player)
        self.holes = holes
        self.n_holes = len(holes)
        self.opponent_holes = opponent_holes
        self.shares = shares
        self.first_round = first_round
        self.exact_round = exact_round
        self.least_stake = least_stake
        self.probabilities = np.empty((len(holes), MOST_OPTIONS))
        self.bucket_weights, self.bucket_advantages = np.empty((2, len(holes)))
        self.places_by_rule = np.empty((2, len(holes)), np.int64)
        self.utilities = np.empty(len(shares))
        self.raises = np.empty(len(shares), np.int64)

    cdef Line *new_line(self, const Reading *reading, Line *next_line) noexcept nogil:
        """A line whose weights are not yet set, or null."""
        cdef Line *line = <Line *>malloc(sizeof(Line) + self.n_holes * sizeof(double))
        if line == NULL:
            self.is_out_of_memory = True
            return NULL
        line.next = next_line
        line.reading = reading[0]
        line.weights = <double *>(line + 1)
        return line

    cdef void block(self, Line *line, uint64_t cards) noexcept nogil:
        """Rule out the holes that have one of the cards."""
        cdef int64_t hole
        while line:
            for hole in range(self.n_holes):
                if self.holes[hole] & cards:
                    line.weights[hole] = 0
            line = line.next

    cdef double chance_of(self, const Line *line, int64_t round_) noexcept nogil:
        """The chance that the hand comes to these lines, given the cards that the responder has seen."""
        cdef double total = 0
        cdef int64_t hole
        while line:
            for hole in range(self.n_holes):
                total += line.weights[hole]
            line = line.next
        return total / self.opponent_holes[round_]

    cdef double showdown(self, const Table *table, Line *lines) noexcept nogil:
        cdef const float *advantages = &self.advantages[table.round - self.first_round, self.deal, self.hand, 0]
        cdef const Line *line = lines
        cdef double total = 0
        cdef int64_t hole
        while line:
            for hole in range(self.n_holes):
                total += line.weights[hole] * advantages[hole]
            line = line.next
        free_lines(lines)
        return min(table.spent[0], table.spent[1]) * total / self.opponent_holes[table.round]

    cdef Folds folds_of(self, const Table *table, const Reading *reading, KnownFolds *known,
                        KnownFolds *spare) noexcept nogil:
        """What folds of the line that is summed by bucket. Most of the rising bets are read as the one before was."""
        cdef const int64_t *span = &self.bucket_spans[self.deal, table.round, 0]
        cdef const int64_t *buckets = &self.buckets[span[0]]
        cdef double probabilities[MOST_OPTIONS]
        cdef int64_t place, i
        cdef Options options
        find_options(self.player, table, reading, &options)
        if is_known(spare, &options):
            known[0], spare[0] = spare[0], known[0]
        if not is_known(known, &options):
            known.options, known.by_strategy, known.n_by_rule = options, Folds(0, 0), 0
            for place in range(span[1] - span[0]):
                if not self.bucket_weights[place]:
                    continue
                if option_probabilities(self.player, &options, buckets[place], probabilities) == BY_RULE:
                    known.by_rule[known.n_by_rule] = place
                    known.n_by_rule += 1
                else:
                    self.add_folds(&known.by_strategy, place, probabilities[0])
        cdef Folds folds = known.by_strategy
        for i in range(known.n_by_rule):
            option_probabilities(self.player, &options, buckets[known.by_rule[i]], probabilities)
            self.add_folds(&folds, known.by_rule[i], probabilities[0])
        return folds

    cdef inline void add_folds(self, Folds *folds, int64_t place, double probability) noexcept nogil:
        folds.weight += probability * self.bucket_weights[place]
        folds.advantage += probability * self.bucket_advantages[place]

    cdef void add_raises(self, const Table *table, const Line *line, int64_t count, double advantage) noexcept nogil:
        """Add one line's part of each raise's utility: the player folds, or else it calls and the hand is checked down.

        The line must be summed by bucket, and `advantage` is the total of `bucket_advantages`.
        """
        cdef int64_t other = 1 - self.seat, i, way
        cdef Reading readings[2]
        cdef double chances[2]
        cdef KnownFolds known[2]
        cdef Folds folds
        cdef Table raised
        cdef double stake
        for way in range(2):
            known[way].n_by_rule, known[way].by_rule = -1, &self.places_by_rule[way, 0]
        for i in range(count):
            readings[0] = line.reading
            chances[0] = read_action(self.player, table, self.raises[i], &readings[0], &readings[1])
            chances[1] = 1 - chances[0]
            raised = table[0]
            apply_action(&self.player.rules, &raised, self.raises[i])
            stake = min(self.raises[i], self.player.rules.stacks[other])
            for way in range(2):
                if chances[way] > 0:
                    folds = self.folds_of(&raised, &readings[way], &known[way], &known[1 - way])
                    self.utilities[i] += chances[way] * (
                        table.spent[other] * folds.weight + stake * (advantage - folds.advantage)
                    )

    cdef int64_t list_raises(self, const Table *table) noexcept nogil:
        """Fill `raises` with the different totals that the shares of the pot come to, and return their number."""
        cdef int64_t least, largest, total, i, count = 0
        cdef double pot = table.pot + table.highest - table.spent[self.seat]
        if not raise_range(&self.player.rules, table, &least, &largest):
            return 0
        for i in range(self.shares.shape[0]):
            total = max(least, <int64_t>min(table.highest + self.shares[i] * pot + 0.5, <double>largest))
            if count == 0 or total > self.raises[count - 1]:
                self.raises[count], self.utilities[count] = total, 0
                count += 1
        return count

    cdef int64_t best_action(self, const Table *table, const Line *line) noexcept nogil:
        """The action that wins the most if the rest of the hand is checked down. Of equals, the one with least bet."""
        cdef const float *advantages = &self.advantages[table.round - self.first_round, self.deal, self.hand, 0]
        cdef const int32_t *places = &self.places[self.deal, table.round, 0]
        cdef const int64_t *span = &self.bucket_spans[self.deal, table.round, 0]
        cdef int64_t count = self.list_raises(table), hole, place, i, best = CALL_ACTION
        cdef double weight = 0, advantage = 0, line_advantage
        while line:
            for place in range(span[1] - span[0]):
                self.bucket_weights[place] = self.bucket_advantages[place] = 0
            for hole in range(self.n_holes):
                self.bucket_weights[places[hole]] += line.weights[hole]
                self.bucket_advantages[places[hole]] += line.weights[hole] * advantages[hole]
            line_advantage = 0
            for place in range(span[1] - span[0]):
                weight += self.bucket_weights[place]
                line_advantage += self.bucket_advantages[place]
            advantage += line_advantage
            self.add_raises(table, line, count, line_advantage)
            line = line.next

        cdef int64_t spent = table.spent[self.seat], stake = min(table.highest, self.player.rules.stacks[self.seat])
        cdef double utility = stake * advantage
        if spent < stake and -spent * weight > utility + TIE * stake * weight:
            best, utility = FOLD_ACTION, -spent * weight
        for i in range(count):
            if self.utilities[i] > utility + TIE * self.raises[i] * weight:
                best, utility = self.raises[i], self.utilities[i]
        return best

    cdef double value_after(self, const Table *table, int64_t action, Line *lines, double importance) noexcept nogil:
        """The value of an action of either seat. `importance` is what that value will be multiplied by."""
        cdef int64_t hole, folder = table.actor
        cdef Line *line = lines
        cdef Line *split
        cdef Reading other
        cdef double chance
        if action == FOLD_ACTION:
            chance = self.chance_of(lines, table.round)
            free_lines(lines)
            return (-chance if folder == self.seat else chance) * table.spent[folder]
        while line:
            chance = read_action(self.player, table, action, &line.reading, &other)
            split = self.new_line(&other, lines) if chance < 1 else NULL
            if split:
                lines = split
                for hole in range(self.n_holes):
                    split.weights[hole] = (1 - chance) * line.weights[hole]
                    line.weights[hole] *= chance
            line = line.next
        cdef Table after = table[0]
        apply_action(&self.player.rules, &after, action)
        return self.value(&after, lines, importance)

    cdef Line *lines_by_action(self, const Table *table, Line *lines) noexcept nogil:
        """Bayes' rule: make of each line one for each action that the player takes there with some hole."""
        cdef const int32_t *places = &self.places[self.deal, table.round, 0]
        cdef const int64_t *span = &self.bucket_spans[self.deal, table.round, 0]
        cdef const Line *line = lines
        cdef Line *found = NULL
        cdef Line *acted
        cdef int64_t place, option, hole
        cdef bint is_taken
        cdef Options options
        while line:
            find_options(self.player, table, &line.reading, &options)
            for place in range(span[1] - span[0]):
                option_probabilities(self.player, &options, self.buckets[span[0] + place],
                                     &self.probabilities[place, 0])
            for option in range(options.count):
                acted = self.new_line(&line.reading, found)
                if acted == NULL:
                    break
                acted.action, is_taken = options.actions[option], False
                for hole in range(self.n_holes):
                    acted.weights[hole] = line.weights[hole] * self.probabilities[places[hole], option]
                    is_taken |= acted.weights[hole] > 0
                if is_taken:
                    found = acted
                else:
                    free(acted)
            line = line.next
        free_lines(lines)
        return found

    cdef double value_of_players_turn(self, const Table *table, Line *lines, double importance) noexcept nogil:
        """The sum over the player's actions. The responder sees only the action, so it keeps all the lines of one."""
        cdef Line *left = self.lines_by_action(table, lines)
        cdef Line *line
        cdef Line **link
        cdef int64_t action
        cdef double total = 0, followed, pot
        while left:
            action, lines, link = left.action, NULL, &left
            while link[0]:
                line = link[0]
                if line.action == action:
                    link[0], line.next, lines = line.next, lines, line
                else:
                    link = &line.next
            followed = 1
            if action != FOLD_ACTION:
                pot = 2 * max(action, table.highest)
                followed = min(1.0, importance * self.chance_of(lines, table.round) * pot / self.least_stake)
            if uniform(&self.random) < followed:
                total += self.value_after(table, action, lines, importance / followed) / followed
            else:
                free_lines(lines)
        return total

    cdef double value(self, const Table *table, Line *lines, double importance) noexcept nogil:
        """What the responder wins from here on, times the chance of the lines. Nobody has folded."""
        cdef int64_t action = CALL_ACTION
        cdef Table after
        if table.actor == self.seat:
            if table.round >= self.first_round:
                action = self.best_action(table, lines)
            return self.value_after(table, action, lines, importance)
        if table.actor != ROUND_CALLED:
            return self.value_of_players_turn(table, lines, importance)
        if table.round == self.boards.shape[1] - 1:
            return self.showdown(table, lines)
        after = table[0]
        start_next_round(&self.player.rules, &after)
        if after.actor == ROUND_CALLED and table.round >= self.exact_round:  # all in, so take every runout
            return self.showdown(table, lines)
        self.block(lines, self.boards[self.deal, after.round])
        return self.value(&after, lines, importance)

    cdef double value_of_hand(self, uint64_t own) noexcept nogil:
        cdef Table table
        cdef Reading reading
        cdef int64_t hole
        start_hand(&self.player.rules, &table)
        start_reading(self.player, 1 - self.seat, &reading)
        cdef Line *line = self.new_line(&reading, NULL)
        if line == NULL:
            return 0
        for hole in range(self.n_holes):
            line.weights[hole] = 1
        self.block(line, own | self.boards[self.deal, 0])
        return self.value(&table, line, 1)

    def play(self, *, uint64_t seed, int64_t first, boards, const int64_t[:, ::1] own, buckets, bucket_spans, places,
             advantages, double[:, ::1] winnings):
        """Play the deals numbered first, first + 1, ...

        boards[deals, rounds]            in   card sets of each round's whole board
        own[deals, hands]                in   the responder's holes: half for the first seat, then half for the second
        buckets[any]                     in   the player's different buckets on each board, end to end
        bucket_spans[deals, rounds, 2]   in   where a board's start and end in `buckets`
        places[deals, rounds, holes]     in   of each hole's bucket, from that start; 0 for a blocked hole
        advantages[rounds from first_round, deals, hands, holes]
                                         in   the responder's chance of beating each hole, less that of losing to it
        winnings[deals, hands]           out  the responder's, in chips
        """
        cdef int64_t deal, hand
        self.boards, self.advantages = boards, advantages
        self.buckets, self.bucket_spans, self.places = buckets, bucket_spans, places
        with nogil:
            for deal in range(own.shape[0]):
                self.deal, self.random = deal, stream(seed, first + deal)
                for hand in range(own.shape[1]):
                    self.hand, self.seat = hand, 2 * hand // own.shape[1]
                    winnings[deal, hand] = self.value_of_hand(self.holes[own[deal, hand]])
        if self.is_out_of_memory:
            raise MemoryError
