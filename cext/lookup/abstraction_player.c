/* The library of abstraction_player.h.
 *
 * strategy.table is a Header, then the arrays of each round's tree, then each round's and seat's strategy in one byte an
 * action, and last the checksum of those strategies. exports/c_player.py writes it.
 */
#include "table_file.h"

#include "abstraction_player.h"

#include "decision.h"
#include "hand_index.h"
#include "hand_text.h"

#define FILE_NAME "/strategy.table"
#define MAGIC "abstraction p 2\n" /* its number changes with the layout of any struct in the file */
#define MOST_CHIPS 1000000000
#define NO_BOUND (INT64_C(1) << 62)

/* A seat's weights and their Layout. A name that ends in _at is a place in the file, in bytes, or 0 for none. */
typedef struct {
    uint64_t weights_at;
    int64_t buckets, columns;
    uint64_t places_at, tables_at, coarse_at;
} StoredWeights;

/* A TreeRound. */
typedef struct {
    uint64_t n_cards;
    uint64_t nodes_at, roots_at, call_numbers_at, columns_before_at, strengths_at;
    double strongest, luck;
    StoredWeights seats[MOST_SEATS];
} StoredRound;

typedef struct {
    FileStart start;
    int64_t buckets_checksum;
    HandFormat format;
    Rules rules;
    StoredRound rounds[MOST_BETTING_ROUNDS];
} Header;

struct abstraction_player {
    abstraction *build;
    TableFile file;
    Player at_own_stakes;
};

static const Header *header_of(const abstraction_player *player) { return (const Header *)player->file.bytes; }

static void find_rounds(abstraction_player *opened) {
    const unsigned char *bytes = opened->file.bytes;
    Player *player = &opened->at_own_stakes;
    player->rules = player->solved = header_of(opened)->rules;
    for (int number = 0; number < MOST_BETTING_ROUNDS; number++) {
        const StoredRound *stored = &header_of(opened)->rounds[number];
        TreeRound *round = &player->rounds[number];
        round->nodes = (const TreeNode *)(bytes + stored->nodes_at);
        round->roots = (const int64_t *)(bytes + stored->roots_at);
        round->call_numbers = (const uint32_t *)(bytes + stored->call_numbers_at);
        round->columns_before = (const uint32_t *)(bytes + stored->columns_before_at);
        round->strengths = (const float *)(bytes + stored->strengths_at);
        round->strongest = stored->strongest;
        round->luck = stored->luck;
        for (int seat = 0; seat < MOST_SEATS; seat++) {
            const StoredWeights *own = &stored->seats[seat];
            Layout *layout = &round->layouts[seat];
            round->weights[seat] = bytes + own->weights_at;
            round->weight_bytes[seat] = 1;
            layout->buckets = own->buckets;
            layout->columns = own->columns;
            layout->places = own->places_at ? (const uint32_t *)(bytes + own->places_at) : NULL;
            layout->tables = (const LevelTable *)(bytes + own->tables_at);
            layout->coarse = (const uint16_t *)(bytes + own->coarse_at);
        }
    }
}

int abstraction_player_open(const char *folder, abstraction_player **player) {
    if (!player) return ABSTRACTION_NULL;
    *player = NULL;
    abstraction_player *opened = (abstraction_player *)calloc(1, sizeof *opened);
    int status = opened ? abstraction_open(folder, &opened->build) : ABSTRACTION_CANNOT_READ;
    if (!status) status = open_table_file(folder, FILE_NAME, MAGIC, sizeof(Header), &opened->file);
    if (!status && header_of(opened)->buckets_checksum != abstraction_checksum(opened->build))
        status = ABSTRACTION_OTHER_BUCKETS;
    if (status) {
        abstraction_player_close(opened);
        return status;
    }
    find_rounds(opened);
    *player = opened;
    return 0;
}

void abstraction_player_close(abstraction_player *player) {
    int cause = errno;
    if (player) {
        abstraction_close(player->build);
        close_table_file(&player->file);
    }
    free(player);
    errno = cause;
}

int abstraction_player_verify(const abstraction_player *player) {
    if (!player) return ABSTRACTION_NULL;
    uint64_t crc, first = header_of(player)->start.index_end, end = player->file.size - sizeof crc;
    memcpy(&crc, player->file.bytes + end, sizeof crc);
    return crc_of(player->file.bytes + first, end - first) == crc ? abstraction_verify(player->build) : ABSTRACTION_DAMAGED;
}

static int is_amount(int64_t chips, int64_t least) { return least <= chips && chips <= MOST_CHIPS; }

/* Return whether the stakes are valid. */
static int set_stakes(const abstraction_stakes *stakes, Rules *rules) {
    int64_t big_blind = 0;
    if (!is_amount(stakes->ante, 0)) return 0;
    for (int seat = 0; seat < rules->seats; seat++) {
        if (!is_amount(stakes->blinds[seat], 0) || !is_amount(stakes->stacks[seat], !rules->is_limit)) return 0;
        rules->stacks[seat] = stakes->stacks[seat] ? stakes->stacks[seat] : NO_BOUND;
        rules->posted[seat] = fewer_chips(stakes->ante + stakes->blinds[seat], rules->stacks[seat]);
        big_blind = more_chips(big_blind, stakes->blinds[seat]);
    }
    for (int round = 0; round < rules->rounds; round++) {
        rules->least_bet[round] = rules->is_limit ? stakes->limit_bets[round] : big_blind ? big_blind : stakes->ante;
        if (!is_amount(rules->least_bet[round], 1)) return 0;
    }
    return stakes->ante || big_blind;
}

/* Write the table after some betting. Return 0 if a seat is then to act, or else the error. */
static int find_turn(const Rules *rules, Text betting, Table *table) {
    switch (follow_betting(rules, &betting, table)) {
    case 0: return table->actor < 0 ? ABSTRACTION_NOBODY_TO_ACT : 0;
    case HAND_IS_OVER: return ABSTRACTION_NOBODY_TO_ACT;
    case CHECK_IS_FREE: return ABSTRACTION_ILLEGAL_FOLD;
    case MAY_NOT_RAISE:
    case RAISE_TOO_SMALL:
    case RAISE_TOO_LARGE: return ABSTRACTION_ILLEGAL_RAISE;
    default: return ABSTRACTION_BAD_BETTING;
    }
}

static void describe_action(const Rules *rules, Table *table, Action chosen, abstraction_action *action) {
    if (chosen > CALL_ACTION && !rules->is_limit) snprintf(action->text, sizeof action->text, "r%lld", (long long)chosen);
    else strcpy(action->text, chosen == FOLD_ACTION ? "f" : chosen == CALL_ACTION ? "c" : "r");
    action->seat = table->actor;
    apply_action(rules, table, chosen);
    action->total = table->spent[action->seat];
}

int abstraction_act(const abstraction_player *opened, const abstraction_turn *turn, abstraction_action *action) {
    if (!opened || !turn || !action || !turn->hand || !turn->betting) return ABSTRACTION_NULL;
    const Header *header = header_of(opened);
    Player player = opened->at_own_stakes;
    if (turn->stakes && !set_stakes(turn->stakes, &player.rules)) return ABSTRACTION_BAD_STAKES;

    uint8_t cards[MOST_CARDS];
    int n_cards = read_hand_text(&header->format, turn->hand, strlen(turn->hand), cards);
    int64_t bucket = n_cards ? abstraction_bucket(opened->build, cards, (size_t)n_cards) : ABSTRACTION_BAD_TEXT;
    if (bucket < 0) return (int)bucket;

    Table table;
    Text betting = {turn->betting, turn->betting + strlen(turn->betting)};
    int status = find_turn(&player.rules, betting, &table);
    if (status) return status;
    if (header->rounds[table.round].n_cards != (uint64_t)n_cards) return ABSTRACTION_OTHER_ROUND;

    uint64_t hole = set_of_cards(cards, (int64_t)header->rounds[0].n_cards), seen = set_of_cards(cards, n_cards);
    Action chosen =
        action_after(&player, betting, table.actor, turn->seed, turn->hand_number, hole, seen, bucket, &action->source);
    describe_action(&player.rules, &table, chosen, action);
    return 0;
}

const char *abstraction_player_message(int64_t error) {
    switch (error) {
    case ABSTRACTION_CANNOT_READ: return "the folder's strategy.table or buckets.table cannot be read";
    case ABSTRACTION_WRONG_FORMAT: return "strategy.table or buckets.table is not in the format of this library. Use the files that were exported with it";
    case ABSTRACTION_DAMAGED: return "strategy.table or buckets.table is cut short or changed. Export them again";
    case ABSTRACTION_OTHER_BUCKETS: return "strategy.table is of other buckets than buckets.table. Export them again, with --strategy";
    case ABSTRACTION_BAD_STAKES: return "an amount of the stakes is negative or over 1,000,000,000, or is 0 where chips are needed";
    case ABSTRACTION_BAD_BETTING: return "the betting is not written as r250c/c is, or in limit as rc/c is, with a / just where a round ends";
    case ABSTRACTION_ILLEGAL_FOLD: return "the betting has a fold by a seat with nothing to call";
    case ABSTRACTION_ILLEGAL_RAISE: return "the betting has a raise that is too small, too large or not allowed. Its amount is the seat's total for the whole hand";
    case ABSTRACTION_NOBODY_TO_ACT: return "nobody is to act after the betting: the hand is over, or a / must come next";
    case ABSTRACTION_OTHER_ROUND: return "the hand and the betting are of different rounds";
    default: return abstraction_message(error);
    }
}
