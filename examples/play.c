/* Ask the bot of `abstraction export DIR --format c --strategy --to out/bot` for an action. This compiles as C++ too.
 *
 *     cc -O2 -I out/bot -o play examples/play.c out/bot/abstraction_player.c out/bot/abstraction.c
 *     ./play out/bot AsKd-7h9hQh r250c/r430
 */
#include <stdio.h>

#include "abstraction_player.h"

int main(int count, char **words) {
    if (count != 4) {
        fprintf(stderr, "usage: play FOLDER HAND BETTING\n");
        return 2;
    }
    abstraction_player *player;
    abstraction_turn turn = {words[2], words[3], /* seed */ 0, /* hand_number */ 0, /* stakes */ NULL};
    abstraction_action action;
    int status = abstraction_player_open(words[1], &player);
    if (status == 0) status = abstraction_act(player, &turn, &action);
    abstraction_player_close(player);
    if (status == 0) printf("%s\n", action.text);
    else fprintf(stderr, "%s\n", abstraction_player_message(status));
    return status < 0 ? 2 : 0;
}
