"""Run a plan's stages, once it is known that the machine has the memory and the disk for them.

They start in order, and overlap.py says which may go on in the background. Only one run writes to a folder at a time.
As the stages replace maps, maps.rebuild keeps a record for readers.
"""

import contextlib
import itertools
import os
import shutil
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from abstraction_cli.errors import InputError, cannot_write, command_line
from abstraction_cli.features.files import FEATURE_FILES
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.maps.rebuild import Rebuild
from abstraction_cli.pipeline.overlap import overlaps
from abstraction_cli.pipeline.pins import OtherBuckets
from abstraction_cli.pipeline.plan import NEW_MAPS_FOLDER, Plan
from abstraction_cli.pipeline.stages import Stage
from abstraction_cli.runtime import checkpoints, signals
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.c_library import release_memory
from abstraction_cli.runtime.locks import clear_temporary_files, locked
from abstraction_cli.runtime.progress import Progress
from abstraction_cli.runtime.resources import MemoryLimit, free_disk, require_disk
from abstraction_cli.runtime.syncing import sync_folder
from abstraction_cli.strategies.stored import solve_names

LOCK_FILE = ".abstraction.lock"
# Builds in other folders may share the features, so they have a lock of their own, which is always waited for.
FEATURES_LOCK_FILE = ".abstraction-features.lock"
SCHEDULER_FOLDER = ".abstraction-scheduler"
_LEAST_SECONDS_TO_RELEASE = 0.5  # a shorter stage leaves little, and collecting it would be much of its time


@contextlib.contextmanager
def holding(folders: Iterable[Path], *, wait: bool, progress: Progress) -> Iterator[None]:
    """Lock some folders for writing, and clear away what killed runs left there. A missing folder is passed over.

    Every run takes its locks in the order of the folders' real paths, so that two runs never wait for each other.
    """
    with contextlib.ExitStack() as stack:
        for _, folder in sorted({os.path.realpath(each): each for each in folders if os.path.isdir(each)}.items()):
            stack.enter_context(locked(folder / LOCK_FILE, wait=wait, progress=progress))
            for place in (folder, *folder.glob(checkpoints.folder_of(Path("*")).name)):
                clear_temporary_files(place)
            shutil.rmtree(folder / SCHEDULER_FOLDER, ignore_errors=True)
        yield


def threads_within(plan: Plan, threads: int, memory: MemoryLimit) -> int:
    """How many of the threads every stage has the memory for. It is at least one."""
    room = ((memory.bytes - stage.memory) // stage.thread_memory for stage in plan.stages)
    return max(1, min([threads, *room]))


def check_resources(plan: Plan, memory: MemoryLimit) -> None:
    """Refuse a plan if a stage cannot fit in memory even on one thread, or if its files cannot fit on their disks."""
    for stage in (*plan.stages, *plan.later_stages):
        memory.require(stage.file, stage.peak(1))
    stages_by_device: dict[int, list[Stage]] = defaultdict(list)  # shared features may be on another disk
    for stage in (*plan.stages, *plan.later_stages):
        stages_by_device[free_disk(stage.path.parent)[0]].append(stage)
    for stages in stages_by_device.values():
        require_disk(stages[-1].path.parent, sum(stage.disk for stage in stages))


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"cannot write to the folder {folder}: it is read-only")


def _record_rebuild(plan: Plan, done: Sequence[str], coming: Sequence[str] = ()) -> None:
    rebuild = Rebuild.of(plan.folder)
    if coming or (done and rebuild.waiting):
        maps = MapFolder(plan.folder, plan.game, skip_damaged=True).maps.values()
        digests = {each.file.path.name: each.digest for each in maps}
        rebuild.moved_on(digests, set(done), set(coming)).write(plan.folder)


def _run_stage(stage: Stage, runner: Runner) -> None:
    """A stage of features waits for any other build that is making them, and then may have nothing left to do."""
    with contextlib.ExitStack() as stack:
        if stage.is_made:
            stack.enter_context(locked(stage.path.with_name(FEATURES_LOCK_FILE), wait=True, progress=runner.progress))
            if stage.is_made():
                return
        stage.run(runner)


def _write(stage: Stage, runner: Runner) -> None:
    signals.raise_if_signalled()
    started = time.monotonic()
    _run_stage(stage, runner)
    if (seconds := time.monotonic() - started) > _LEAST_SECONDS_TO_RELEASE:
        release_memory()
    runner.progress.say(f"{stage.file}: written in {seconds:.1f} s", file=stage.file, seconds=seconds)


class _Stages:
    """Starts a plan's stages, and records each map once it is written."""

    def __init__(self, plan: Plan, runner: Runner) -> None:
        self._plan, self._runner, self._numbers = plan, runner, itertools.count(1)

    def _announce(self, stage: Stage) -> None:
        number = f"[{next(self._numbers)}/{len(self._plan.stages)}]"
        self._runner.progress.say(f"{number} {stage.file}: {stage.summary}", file=stage.file)

    def _record(self, stage: Stage) -> None:
        if stage.is_map and not self._plan.new_maps:
            _record_rebuild(self._plan, [stage.file])

    def _run_one(self, stage: Stage) -> None:
        self._announce(stage)
        _write(stage, self._runner)
        self._record(stage)

    def _run_beside(self, place: int, others: list[int]) -> None:
        """Run a map's stage in the background, and the others in turn."""
        stages = self._plan.stages
        features_written = stages[place].features_written
        if features_written and others[0] < place:
            features_written.clear()
        self._announce(stages[place])
        with self._runner.in_background(partial(_write, stages[place])) as background:
            for other in others:
                if background.done():
                    background.result()  # raises its error now, if it had one
                self._run_one(stages[other])
                if features_written and other == place - 1:
                    features_written.set()
        self._record(stages[place])

    def run(self, overlapping: dict[int, list[int]]) -> None:
        in_turn = set(range(len(self._plan.stages))).difference(*overlapping.values())
        for place in sorted(in_turn):
            if place in overlapping:
                self._run_beside(place, overlapping[place])
            else:
                self._run_one(self._plan.stages[place])


def _move(paths: Iterable[Path], folder: Path) -> None:
    for path in paths:
        try:
            os.replace(path, folder / path.name)
            sync_folder(folder)
        except OSError as error:
            raise cannot_write(folder / path.name, error) from None


def _set_aside_features(plan: Plan, new_maps: Path) -> None:
    """Keep the features that the plan will write over, so that they can be put back if a pin does not hold."""
    paths = (stage.path for stage in plan.stages if stage.is_made and stage.path.parent == plan.folder)
    _move((path for path in paths if path.exists() and not (new_maps / path.name).exists()), new_maps)


def _put_in_place(plan: Plan) -> None:
    """Move the new maps into the folder. Readers know from the record not to mix them with the old ones meanwhile."""
    paths = [stage.path for stage in plan.stages if stage.path.parent == plan.new_maps]
    _record_rebuild(plan, [], [path.name for path in paths])
    for path in paths:
        _move([path], plan.folder)
        _record_rebuild(plan, [path.name])


def execute(plan: Plan, runner: Runner) -> None:
    """Run every stage. The caller must be `holding` the plan's folder, unless it writes only shared features."""
    say = runner.progress.say
    check_resources(plan, runner.memory)
    for folder in dict.fromkeys(stage.path.parent for stage in plan.stages):
        make_folder(folder)
    for name in plan.current:
        say(f"{name}: up to date", file=name)
        checkpoints.discard(plan.folder / name)
    _record_rebuild(plan, plan.current, [stage.file for stage in plan.stages if stage.is_map and not plan.new_maps])
    betting = plan.game.betting
    if plan.stages and betting and len(betting.blinds) > 2 and plan.features.opponents == 1:
        say(f"notice: {plan.game.name} has {len(betting.blinds)} players, but equities are against one opponent")
    has_new_rules = any(each.game != plan.game for each in plan.maps.maps.values()) and not plan.then
    if plan.stages and has_new_rules and solve_names(plan.folder):
        say(
            f"notice: the betting rules of {plan.folder} change, and solves of other rules will not be used. Solve "
            f"again with: {command_line('solve', plan.folder)}"
        )
    overlapping = overlaps(plan.stages, 1 if runner.has_engine else runner.threads, runner.memory)
    new_maps = plan.folder / NEW_MAPS_FOLDER
    if plan.new_maps:
        _set_aside_features(plan, new_maps)
    try:
        _Stages(plan, runner).run(overlapping)
    except OtherBuckets:  # after any other failure, the next run can go on from the new maps
        _move(filter(Path.exists, (new_maps / name for name in FEATURE_FILES)), plan.folder)
        shutil.rmtree(new_maps, ignore_errors=True)
        raise
    _put_in_place(plan)
    if plan.new_maps or any(stage.is_map for stage in plan.stages):
        shutil.rmtree(new_maps, ignore_errors=True)
