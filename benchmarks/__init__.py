"""Speed beside peers from PyPI, and quality, at full size. Run with `make bench` on an idle machine."""
