"""A round's `sha256` in a config, which pins its map to the buckets that a user has trained on.

Only building a map tells whether it has those buckets. So a config with a pin writes all its maps
into a hidden folder, and they replace the old ones only once every pin has held.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from abstraction_cli.errors import InputError, shown
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.pipeline.stages import Stage
from abstraction_cli.runtime.blocks import Runner

KEY = "sha256"


class OtherBuckets(InputError):
    """A map does not have the buckets that are pinned."""


def checked_pin(value: object) -> str:
    if not (isinstance(value, str) and re.fullmatch("[0-9a-fA-F]{64}", value.strip())):
        raise InputError(
            f"{KEY} must be 64 hexadecimal digits in quotes, as `abstraction info DIR --json` gives them, not "
            f"{shown(value)}"
        )
    return value.strip().lower()


def check_pin(bucket_map: BucketMap, pin: str | None, *, is_new: bool) -> None:
    """Refuse a map that has just been built, or that a build would keep, if it is not the pinned one."""
    if pin in (None, bucket_map.sha256):
        return
    name = bucket_map.game.round_names[bucket_map.round]
    whose = f"this build gives the {name}" if is_new else f"{bucket_map.file.path} has"
    mend = "Check the config's settings and seed" if is_new else "Add --force to build it afresh"
    raise OtherBuckets(
        f"{whose} other buckets than the config pins: their {KEY} is {bucket_map.sha256}, not {pin}. No map was "
        f"replaced. {mend}, or copy the maps from the folder that you trained on, since an earlier release may have "
        f"made them. To take these buckets instead, change {KEY} under [{name}], and train again"
    )


def pinned(stage: Stage, pin: str | None, written_before: Callable[[], bool]) -> Stage:
    """A map's stage that checks its pin, and that a stopped build need not run again."""

    def run(runner: Runner) -> None:
        if not written_before():
            stage.run(runner)
        check_pin(BucketMap(stage.path), pin, is_new=True)

    return replace(stage, run=run)
