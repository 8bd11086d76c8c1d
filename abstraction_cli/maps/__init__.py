"""Bucket map files, and looking hands up in them."""
