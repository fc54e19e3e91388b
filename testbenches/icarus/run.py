"""Runs some of the checks in one simulation: `run.py DIRECTORY CHECK...`.

The directory holds the Verilog and `job.json`. The exit status is 0 only if each ran and passed.
"""

import sys
from pathlib import Path

from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner


def main(directory: Path, checks: list[str]) -> int:
    runner = get_runner("icarus")
    runner.build(
        sources=sorted(directory.glob("*.v")),
        hdl_toplevel="sinopia",
        build_dir=directory,
        timescale=("1ns", "1ns"),
    )
    results = runner.test(
        test_module="checks",
        hdl_toplevel="sinopia",
        testcase=checks,
        seed=1,
        extra_env={"PYTHONWARNINGS": "ignore::DeprecationWarning"},
        # One of the core's own checks then ends the simulation, and does not wait for a user.
        test_args=["-n"],
    )
    return int(get_results(results) != (len(checks), 0))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]))
