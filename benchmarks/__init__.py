"""Speed beside peers from PyPI, and quality, at full size. Run with `make bench` on an idle machine.

docs/performance.md has the headline figures and the machine. Each module's docstring has its method, and its other
figures from that machine. A cold build starts from an empty folder.
"""
