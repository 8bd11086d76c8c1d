"""Rules, cards, hand ranking and the hand index."""
