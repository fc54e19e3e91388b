"""The core between cocotbext-axi's memory and its AXI4-Lite manager, both pausing at random."""

import logging
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
import job
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge
from cocotbext.axi import AxiBus, AxiLiteBus, AxiLiteMaster, AxiRam, AxiResp
from cocotbext.axi.sparse_memory import SparseMemory

# The AXI address of device memory. Adding an offset to it carries.
BASE = 0x8FFF_F000
PERIOD_NS = 10
RESET_CLOCKS = 2
# A test that takes longer has hung.
MOST_CLOCKS = 100_000
# The share of clocks in which a channel pauses.
PAUSES = 0.25


class Storage(SparseMemory):
    """Memory as the core sees it. `AxiRam` answers an exception with SLVERR."""

    def __init__(self, contents: SparseMemory) -> None:
        super().__init__(contents.size)
        self.contents = contents
        self.reached: set[int] = set()
        self.failing: set[str] = set()

    def read(self, address: int, length: int) -> bytes:
        self._reach("reads", address)
        return bytes(self.contents.read(address, length))

    def write(self, address: int, data: bytes) -> None:
        self._reach("writes", address)
        self.contents.write(address, data)

    def _reach(self, direction: str, address: int) -> None:
        self.reached.add(address - BASE)
        if direction in self.failing:
            raise OSError


class System:
    """A host's view of the core. Make one with `System.start`."""

    def __init__(self, core: Any) -> None:
        logging.getLogger(f"cocotb.{core._name}").setLevel(logging.ERROR)
        self.core = core
        self.job = job.load(Path("job.json"))
        self.memory = SparseMemory(1 << 32)
        self.storage = Storage(self.memory)
        ram = AxiRam(AxiBus.from_prefix(core, "m_axi"), core.clock, mem=self.storage)
        self.host = AxiLiteMaster(AxiLiteBus.from_prefix(core, "s_axil"), core.clock)
        for port in ram, self.host:
            writes, reads = port.write_if, port.read_if
            channels = [writes.aw_channel, writes.w_channel, writes.b_channel]
            for channel in [*channels, reads.ar_channel, reads.r_channel]:
                channel.set_pause_generator(pauses())

    @classmethod
    async def start(cls, core: Any) -> "System":
        """Resets the core. From then on, an output that is ever unknown fails the test."""
        core.reset.value = 1
        Clock(core.clock, PERIOD_NS, "ns").start(start_high=False)
        await ClockCycles(core.clock, RESET_CLOCKS)
        await FallingEdge(core.clock)
        core.reset.value = 0
        system = cls(core)
        for name in system.job.outputs:
            cocotb.start_soon(watch(name, core[name]))
        await system.write("Base", BASE)
        await system.write("InterruptEnable", 1)
        return system

    async def read(self, register: str) -> int:
        answer = await self.host.read(self.job.registers[register], 4)
        assert answer.resp == AxiResp.OKAY, f"a read of {register} is refused"
        return int.from_bytes(answer.data, "little")

    async def offer(self, address: int, value: int, length: int = 4) -> bool:
        """Whether the core takes a write."""
        answer = await self.host.write(address, value.to_bytes(length, "little"))
        assert answer.resp in (AxiResp.OKAY, AxiResp.SLVERR)
        return bool(answer.resp == AxiResp.OKAY)

    async def write(self, register: str, value: int) -> None:
        is_taken = await self.offer(self.job.registers[register], value)
        assert is_taken, f"a write to {register} is refused"

    async def submit(self, submission: job.Submission) -> None:
        for span in submission.written:
            self.memory.write(BASE + span.address, span.data)
        await self.write("Submit", submission.start)

    async def ending(self) -> str:
        """Waits for the interrupt, clears it, and names the fault."""
        if not self.core.irq.value:
            await RisingEdge(self.core.irq)
        assert await self.read("Busy") == 0
        await self.write("InterruptPending", 1)
        fault = self.job.faults[await self.read("Fault")]
        assert not self.core.irq.value, "the interrupt stays raised"
        assert all(0 <= it < self.job.memory_bytes for it in self.storage.reached)
        return fault

    async def draw(self) -> None:
        """Draws the frame in memory that is all zeros, and compares it with the model's."""
        self.memory.clear()
        for submission in self.job.frame:
            await self.submit(submission)
            assert await self.ending() == "None"
            for span in submission.expected:
                found = self.memory.read(BASE + span.address, len(span.data))
                wrong = [span.address + at for at, it in enumerate(span.data) if it != found[at]]
                assert not wrong, f"{len(wrong)} bytes differ from the model's, from {wrong[0]:#x}"


def pauses() -> Iterator[bool]:
    while True:
        yield random.random() < PAUSES


async def watch(name: str, output: Any) -> None:
    while True:
        assert output.value.is_resolvable, f"{name} is unknown: {output.value}"
        await output.value_change
