"""Playing a strategy at a real table, where a bet may have any size. The player itself is C, in cext/lookup/.

table           the real table's rules, and why a betting string is illegal there
tree_arrays     the solved game's tree, as the player reads it
strengths       how strong each bucket is, for the rule that plays where the tree has no answer
player          `Player`, which `load(DIR).player()` gives
matches         duplicate matches between players of different trees
local_response  local best response, which plays against the player
translation     what `strategy --translate` shows

The `play` command seats a player against others:

dealer_connection  the socket to an ACPC dealer
dealer_client      a seat at that dealer's table, which checks and answers its lines
terminal_game      a person against the player
typed_actions      what the person types, read as an action
score              the winnings of a match, and their interval
"""
