"""The real table and the player of cext/lookup/, for Python. Betting is ASCII text, as bytes."""
cimport cython
from hand_index cimport set_of_cards
from layout cimport start_of, unpack_layout
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy
from player cimport (
    MOST_OPTIONS, NEXT_ROUND, Action, Options, Player, Reading, Rules, Table, Text, TreeNode, TreeRound,
    accepted_range, action_after, catch_up, find_options, follow_betting, is_betting_over, option_probabilities,
    raise_range, read_action, read_step, start_hand, start_reading, take_step,
)


cdef inline Text text_of(bytes betting) noexcept:
    cdef const char *start = betting
    return Text(start, start + len(betting))


cdef Rules rules_of(bytes packed) except *:
    cdef Rules rules
    assert len(packed) == sizeof(Rules)
    memcpy(&rules, <const char *>packed, sizeof(Rules))
    return rules


def follow(bytes packed_rules, bytes betting):
    """Why a step is illegal or 0, the length of the legal betting, and a dict that describes the table after that."""
    cdef Rules rules = rules_of(packed_rules)
    cdef Text text = text_of(betting)
    cdef Table table
    cdef Action least, largest
    cdef int fault = follow_betting(&rules, &text, &table)
    cdef bint has_actor = table.actor >= 0
    return fault, text.at - <const char *>betting, {
        "seat": table.actor if has_actor else None,
        "round": table.round,
        "is_over": is_betting_over(&rules, &table),
        "spent": tuple([table.spent[seat] for seat in range(rules.seats)]),
        "in_hand": table.in_hand,
        "raise_range": (least, largest) if has_actor and raise_range(&rules, &table, &least, &largest) else None,
        "accepted_range": (least, largest) if has_actor and accepted_range(&rules, &table, &least, &largest) else None,
    }


cdef inline bytes bytes_of(const Reading *reading):
    return (<const char *>reading)[:sizeof(Reading)]


cdef inline Reading reading_of(bytes packed) noexcept:
    cdef Reading reading
    memcpy(&reading, <const char *>packed, sizeof(Reading))
    return reading


@cython.final
cdef class Core:
    """A Player of reading.h, and the arrays that it points into. Threads may share it, and it can be pickled."""

    cdef Player player
    cdef tuple arguments
    cdef dict strategies

    def __init__(self, bytes rules, bytes solved, int64_t shift, list trees, dict strategies=None):
        """`trees` has each round's nodes, roots, call_numbers and columns_before, as a TreeRound describes them."""
        cdef TreeRound *own
        self.player.rules, self.player.solved, self.player.shift = rules_of(rules), rules_of(solved), shift
        self.strategies = {}
        self.arguments = rules, solved, shift, trees, self.strategies
        for round_, (nodes, roots, call_numbers, columns_before) in enumerate(trees):
            assert nodes.itemsize == sizeof(TreeNode)
            own = &self.player.rounds[round_]
            own.nodes = <const TreeNode *>start_of(nodes)
            own.roots = <const int64_t *>start_of(roots)
            own.call_numbers = <const uint32_t *>start_of(call_numbers)
            own.columns_before = <const uint32_t *>start_of(columns_before)
        for round_, strategy in (strategies or {}).items():
            self.set_strategy(round_, *strategy)

    def __reduce__(self):
        return Core, self.arguments

    @property
    def address(self):
        return <size_t>&self.player

    def set_strategy(self, int round_, strengths, double luck, list weights, list layouts):
        """strengths[buckets], and each seat's weights and their Layout. Only a decision in that round needs them.

        The first that are given stay, as another thread may be reading them.
        """
        cdef TreeRound *own = &self.player.rounds[round_]
        strengths, own.luck, weights, layouts = self.strategies.setdefault(round_, (strengths, luck, weights, layouts))
        own.strengths, own.strongest = <const float *>start_of(strengths), strengths.max()
        for seat, table in enumerate(weights):
            own.weights[seat] = start_of(table)
            own.layouts[seat], own.weight_bytes[seat] = unpack_layout(layouts[seat]), table.itemsize

    def act(self, bytes betting, int round_, bytes cards, int hole_cards, int64_t bucket, uint64_t seed,
            uint64_t hand_number):
        """The action and its source, or None unless the betting is legal and leads to a turn in that round."""
        cdef Text text = text_of(betting)
        cdef Table table
        cdef int source
        if follow_betting(&self.player.rules, &text, &table) or table.actor < 0 or table.round != round_:
            return None
        cdef const uint8_t *seen = cards
        cdef Action action = action_after(
            &self.player, text_of(betting), table.actor, seed, hand_number, set_of_cards(seen, hole_cards),
            set_of_cards(seen, len(cards)), bucket, &source
        )
        return action, source

    cdef dict all_readings(self, bytes betting, int seat, Table *table):
        """The probability of each Reading, by its bytes. It also writes the table after the betting."""
        cdef Text text = text_of(betting)
        cdef Reading reading, other
        cdef Action step = NEXT_ROUND
        cdef double share
        start_hand(&self.player.rules, table)
        start_reading(&self.player, seat, &reading)
        readings = {bytes_of(&reading): 1.0}
        while text.at < text.end:
            read_step(&self.player.rules, table, &text, &step)
            if step != NEXT_ROUND:
                earlier, readings = readings, {}
                for packed, probability in earlier.items():
                    reading = reading_of(packed)
                    share = read_action(&self.player, table, step, &reading, &other)
                    readings[bytes_of(&reading)] = readings.get(bytes_of(&reading), 0) + probability * share
                    if share < 1:
                        readings[bytes_of(&other)] = readings.get(bytes_of(&other), 0) + probability * (1 - share)
            take_step(&self.player.rules, table, step)
        return readings

    def readings(self, bytes betting, int seat):
        """For legal betting after which `seat` acts: each reading's node in each round, whether that is a decision of
        the seat's, and its probability. Two may have the same nodes."""
        cdef Table table
        cdef Reading reading
        found = []
        for packed, probability in self.all_readings(betting, seat, &table).items():
            reading = reading_of(packed)
            is_decision = catch_up(&self.player, &table, &reading)
            found.append((tuple([reading.nodes[each] for each in range(reading.round + 1)]), is_decision, probability))
        return found

    def probabilities(self, bytes betting, int seat, int64_t bucket):
        """For the same betting: the probability of each real action that the bucket may take, over all readings."""
        cdef Table table
        cdef Reading reading
        cdef Options options
        cdef double shares[MOST_OPTIONS]
        cdef int option
        found = {}
        for packed, probability in self.all_readings(betting, seat, &table).items():
            reading = reading_of(packed)
            find_options(&self.player, &table, &reading, &options)
            option_probabilities(&self.player, &options, bucket, shares)
            for option in range(options.count):
                if shares[option]:
                    action = options.actions[option]
                    found[action] = found.get(action, 0) + probability * shares[option]
        return found
