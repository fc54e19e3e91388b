"""What the Rust tests hand to the bench, as `job.json` beside the Verilog."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Span:
    """Bytes at an offset in device memory."""

    address: int
    data: bytes


@dataclass(frozen=True)
class Submission:
    """What the host writes, where the commands start, and what the model then has."""

    written: list[Span]
    start: int
    expected: list[Span]


@dataclass(frozen=True)
class Job:
    """The core's contract, a frame, and a stream that draws for ever."""

    outputs: list[str]
    registers: dict[str, int]
    readable: list[int]
    faults: list[str]
    memory_bytes: int
    frame: list[Submission]
    endless: Submission


def load(path: Path) -> Job:
    def spans(items: list[dict[str, Any]]) -> list[Span]:
        return [Span(it["address"], bytes(it["data"])) for it in items]

    def submission(item: dict[str, Any]) -> Submission:
        return Submission(spans(item["written"]), item["start"], spans(item["expected"]))

    job = json.loads(path.read_text())
    job["frame"] = [submission(it) for it in job["frame"]]
    job["endless"] = submission(job["endless"])
    return Job(**job)
