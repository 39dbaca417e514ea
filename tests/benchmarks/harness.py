"""Time things, run each case in a fresh process, and print ratios against their targets."""

import compileall
import json
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple
from unittest import SkipTest

import coolprop_dielectric


class Ratio(NamedTuple):
    what: str
    value: float
    at_least: float | None = None
    at_most: float | None = None


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def best_of(rounds, *actions):
    """Return each action's shortest time. They take turns, so that a busy spell hits all alike."""
    return [min(times) for times in zip(*([seconds(action) for action in actions] for _ in range(rounds)), strict=True)]


def median_ratio(rounds, own, peer):
    """For the worst of many cases, where one lucky best time of a peer's would decide. Each round has its own ratio."""
    return statistics.median(seconds(own) / seconds(peer) for _ in range(rounds))


def in_processes(count):
    """A first call can be timed only once in a process, and a busy spell may double it. The median ratio counts."""

    def mark(case):
        case.processes = count
        return case

    return mark


def _ratios(module, name):
    output = subprocess.run([sys.executable, "-m", module, "--inside", name], stdout=subprocess.PIPE, check=True)
    return json.loads(output.stdout.splitlines()[-1])


def main(module, cases):
    """Run the cases named on the command line, or all; exit with 1 if a target is missed."""
    by_name = {case.__name__: case for case in cases}
    if sys.argv[1:2] == ["--inside"]:
        try:
            print(json.dumps(list(by_name[sys.argv[2]]())))
        except SkipTest as reason:
            print(f"{sys.argv[2]} is passed over: {reason}", file=sys.stderr)
            print("[]")
        return
    # As pip does on installing: otherwise a checkout's first call could be timed compiling its source.
    compileall.compile_dir(Path(coolprop_dielectric.__file__).parent, quiet=1)
    missed = False
    for name in sys.argv[1:] or by_name:
        runs = [_ratios(module, name) for _ in range(getattr(by_name[name], "processes", 1))]
        for same in zip(*runs, strict=True):
            what, value, at_least, at_most = (same := sorted(same, key=lambda ratio: ratio[1]))[len(same) // 2]
            spread = f"  ({same[0][1]:.3g} to {same[-1][1]:.3g})" if len(same) > 1 else ""
            target = f"at least {at_least:g}" if at_least else f"at most {at_most:g}" if at_most else ""
            met = (at_least or 0) <= value <= (at_most or value)
            missed |= not met
            print(
                f"{what:<76}{value:>9.{2 if value < 100 else 0}f}  {target}{spread}{'  MISSED' * (not met)}", flush=True
            )
    sys.exit(missed)
