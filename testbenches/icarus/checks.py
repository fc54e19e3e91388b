"""The cocotb tests. Each starts with a reset, but only a simulation's first finds RAMs unknown."""

from typing import Any

import cocotb
from cocotb.triggers import ClockCycles, RisingEdge
from cocotbext.axi import AxiResp
from system import BASE, MOST_CLOCKS, PERIOD_NS, System

PAGE_BYTES = 4096
# The bytes that the control port's addresses span.
CONTROL_BYTES = 4096

check = cocotb.test(timeout_time=MOST_CLOCKS * PERIOD_NS, timeout_unit="ns")


@check
async def frame(core: Any) -> None:
    system = await System.start(core)
    await system.draw()
    cocotb.log.info("%d clocks", await system.read("Cycles"))


@check
async def registers(core: Any) -> None:
    """Registers answer with known bits, and what must be refused changes nothing."""
    system = await System.start(core)
    at, readable = system.job.registers, system.job.readable
    ends = [max(at.values()) + 4, readable[-1], readable[-1] + 4, CONTROL_BYTES - 4]
    # Counters are slow to answer, so only some are asked.
    for address in [*at.values(), *readable[::16], *ends]:
        answer = await system.host.read(address, 4)
        assert answer.resp == (AxiResp.OKAY if address in readable else AxiResp.SLVERR), address
    assert not await system.offer(CONTROL_BYTES - 4, 0)
    assert not await system.offer(at["Identity"], 0)
    assert not await system.offer(at["Base"], 0, length=2)
    assert not await system.offer(at["Window"], 0)
    await system.submit(system.job.endless)
    for register in "Base", "Window", "Submit":
        assert not await system.offer(at[register], PAGE_BYTES), f"{register} is taken while busy"
    assert await system.read("Identity") == int.from_bytes(b"SNPA", "little")
    assert await system.read("Base") == BASE
    assert await system.read("Window") == system.job.memory_bytes


@check
async def memory_errors(core: Any) -> None:
    system = await System.start(core)
    for direction in "reads", "writes":
        system.storage.failing = {direction}
        await system.submit(system.job.endless)
        assert await system.ending() == "Bus"
    system.storage.failing = set()
    await system.draw()


@check
async def window(core: Any) -> None:
    """The window ends below the target."""
    system = await System.start(core)
    submission = system.job.frame[0]
    end = min(span.address for span in submission.expected) // PAGE_BYTES * PAGE_BYTES
    await system.write("Window", end)
    await system.submit(submission)
    assert await system.ending() == "Outside"
    assert max(system.storage.reached) < end <= await system.read("FaultAddress")
    await system.write("Window", system.job.memory_bytes)
    await system.draw()


@check
async def soft_reset(core: Any) -> None:
    """It comes as a burst is written, once the stream is well under way."""
    system = await System.start(core)
    await system.submit(system.job.endless)
    while await system.read("WordsWritten") < 200:
        await ClockCycles(core.clock, 100)
    await RisingEdge(core.m_axi_wvalid)
    assert await system.read("Busy") == 1
    await system.write("Reset", 1)
    assert await system.ending() == "Stopped"
    await system.draw()
