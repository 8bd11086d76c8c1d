# The player, for the kernels. table.h, reading.h and decision.h in cext/lookup/ have the code, and explain it.
from layout cimport Layout
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t


cdef extern from "decision.h" nogil:
    enum:
        MOST_SEATS
        MOST_BETTING_ROUNDS
        MOST_OPTIONS
        ALL_FOLDED
        ROUND_CALLED
        FOLD_ACTION
        CALL_ACTION
        NEXT_ROUND
        ON_TREE
        TRANSLATED
        BY_RULE

    ctypedef int64_t Action

    ctypedef struct Rules:
        int64_t seats, rounds, is_limit, is_pot_limit
        int64_t stacks[10]

    ctypedef struct Table:
        int64_t spent[10]
        int64_t pot, highest, raises
        int32_t round, actor
        uint32_t in_hand, can_bet

    ctypedef struct Text:
        const char *at
        const char *end

    int64_t chips_to_call(const Table *table)
    int64_t pot_after_call(const Table *table)
    bint is_betting_over(const Rules *rules, const Table *table)
    void start_hand(const Rules *rules, Table *table)
    void start_next_round(const Rules *rules, Table *table)
    bint raise_range(const Rules *rules, const Table *table, Action *least, Action *largest)
    bint accepted_range(const Rules *rules, const Table *table, Action *least, Action *largest)
    void apply_action(const Rules *rules, Table *table, Action action)
    int read_step(const Rules *rules, const Table *table, Text *text, Action *step)
    void take_step(const Rules *rules, Table *table, Action step)
    int follow_betting(const Rules *rules, Text *text, Table *table)

    ctypedef struct TreeNode:
        pass

    ctypedef struct TreeRound:
        const TreeNode *nodes
        const int64_t *roots
        const uint32_t *call_numbers
        const uint32_t *columns_before
        const float *strengths
        double strongest, luck
        const void *weights[10]
        Layout layouts[10]
        int64_t weight_bytes[10]

    ctypedef struct Player:
        Rules rules, solved
        int64_t shift
        TreeRound rounds[4]

    ctypedef struct Reading:
        int32_t nodes[4]
        int32_t round, seat

    void start_reading(const Player *player, int seat, Reading *reading)
    bint catch_up(const Player *player, const Table *table, Reading *reading)
    double read_action(const Player *player, const Table *table, Action action, Reading *reading, Reading *other)

    ctypedef struct Options:
        int count, round, tree_actions, tree_seat
        Action actions[35]
        int64_t column
        uint32_t vetoable

    void find_options(const Player *player, const Table *table, const Reading *reading, Options *options)
    int option_probabilities(const Player *player, const Options *options, int64_t bucket, double *probabilities)

    ctypedef struct Seat:
        Reading reading

    void take_seat(const Player *player, int number, uint64_t seed, uint64_t hand_number, uint64_t hole, Seat *seat)
    void watch_action(const Player *player, const Table *table, Action action, Seat *seat)
    Action choose_action(const Player *player, const Table *table, const Seat *seat, uint64_t cards, int64_t bucket,
                         int *source)
    Action action_after(const Player *player, Text betting, int actor, uint64_t seed, uint64_t hand_number,
                        uint64_t hole, uint64_t cards, int64_t bucket, int *source)


cdef inline const Player *player_of(object core) except NULL:
    """The struct inside the `core` of a playing.player.Player, which the caller must keep alive."""
    return <const Player *><size_t>core.address
