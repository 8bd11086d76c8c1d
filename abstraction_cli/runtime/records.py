"""What the library reports, and commands print as one line of JSON."""

from typing import Any

Record = dict[str, Any]
