"""Betting trees, CFR and best responses. Takes plain bucket arrays."""
