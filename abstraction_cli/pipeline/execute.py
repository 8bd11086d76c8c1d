"""Run a plan."""

import os
import time

from abstraction_cli.pipeline.plan import Plan
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.errors import InputError
from abstraction_cli.runtime.resources import describe_bytes, free_disk, usable_memory


def check_memory(work: str, needed: int) -> None:
    if needed > usable_memory():
        raise InputError(
            f"{work} needs about {describe_bytes(needed)} of memory, and there is {describe_bytes(usable_memory())}"
        )


def check_resources(plan: Plan) -> None:
    for stage in plan.stages:
        check_memory(stage.file, stage.memory)
    disk, free = sum(stage.disk for stage in plan.stages), free_disk(plan.folder)
    if disk > free:
        raise InputError(
            f"{plan.folder} needs about {describe_bytes(disk)} of disk, and has {describe_bytes(free)} free"
        )


def execute(plan: Plan, runner: Runner) -> None:
    say = runner.progress.say
    for name in plan.current:
        say(f"{name}: up to date")
    if not plan.stages:
        return
    check_resources(plan)
    try:
        plan.folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {plan.folder}: {error.strerror}") from None
    if not os.access(plan.folder, os.W_OK | os.X_OK):
        raise InputError(f"cannot write to the folder {plan.folder}")
    betting = plan.game.betting
    if betting and len(betting.blinds) > 2:
        say(f"notice: {plan.game.name} has {len(betting.blinds)} players, but equities are against one opponent")
    for number, stage in enumerate(plan.stages, 1):
        say(f"[{number}/{len(plan.stages)}] {stage.file}: {stage.summary}")
        started = time.monotonic()
        stage.run(runner)
        say(f"{stage.file}: written in {time.monotonic() - started:.1f} s")
