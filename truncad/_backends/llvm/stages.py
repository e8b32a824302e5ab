"""Cut a graph into loops over a block of points.

A function such as exp runs as a step of the executor over the whole block, which hides its
latency and spares the loops from saving their registers round a call. So a short loop computes
the arguments of the next calls, and the last loop holds all the derivatives. A region that may be
skipped takes its turn as a call does.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ..._program.ordering import ordered
from ..._program.symbols import Region, Symbol, cone
from ..kernels.kernel_set import LANES
from ..kernels.value_calls import USABLE_RECIPES
from ..recipes import RECIPES

INLINE_CALLS = "less", "less_equal", "equal", "not_equal", "absolute", "sqrt", "copysign"
# With one lane, the kernels call the C library.
INLINE_RECIPES = USABLE_RECIPES if LANES > 1 else []
# Recipes stand within the loops of a program that has up to this many operations with them.
MAX_INLINING = 700
# LLVM's time grows faster than the length of a loop's body, and much faster than the number of
# rows that it reads and writes.
MAX_LOOP_OPERATIONS = 2000
MAX_LOOP_READS, MAX_LOOP_WRITES = 1000, 200
# A cut sends all that is alive through the scratch, so a body that has few rows may be longer.
MAX_UNCUT = 8000


class Loop(NamedTuple):
    body: list[Symbol]
    outputs: list[tuple[int, Symbol]]  # output rows to write


# A symbol is a call or a solve. A region is entered, and None leaves it.
Stage = Loop | Symbol | Region | None


def length_of(symbols: list[Symbol]) -> int:
    calls = (x.detail for x in symbols if x.op == "call" and x.detail in INLINE_RECIPES)
    return len(symbols) + sum(len(RECIPES[name].steps) for name in calls)


def cut(outputs: list[Symbol], kept: list[Symbol]) -> list[Stage]:
    """Stages that write the outputs, and compute the ``kept`` symbols too."""
    cutter = _Cutter([*outputs, *kept])
    stages = cutter.before_last(None)
    last = list(cutter.loops([*outputs, *kept])) or [Loop([], [])]
    home = {symbol: loop for loop in last for symbol in loop.body}
    for row, symbol in enumerate(outputs):
        loop = home.get(symbol, last[-1])
        if len(loop.outputs) == MAX_LOOP_WRITES:
            if len(last[-1].outputs) == MAX_LOOP_WRITES:
                last.append(Loop([], []))
            loop = last[-1]
        loop.outputs.append((row, symbol))
    return [*stages, *last]


class _Cutter:
    def __init__(self, roots: list[Symbol]) -> None:
        symbols = cone(roots)
        self.inline = *INLINE_CALLS, *INLINE_RECIPES * (length_of(symbols) <= MAX_INLINING)
        self.done = {symbol for symbol in symbols if symbol.op in ("input", "constant")}
        # For each region: its own symbols and its children, in order, and what it reads of others.
        self.members: defaultdict[Region | None, list[Symbol | Region]] = defaultdict(list)
        self.imports: dict[Region, dict[Symbol, None]] = {}
        for symbol in symbols:
            region = symbol.region
            self._note(region)
            self.members[region].append(symbol)
            for operand in symbol.operands:
                self._import(operand, region)

    def _note(self, region: Region | None) -> None:
        if region and region not in self.imports:
            self._note(region.parent)
            self.members[region.parent].append(region)
            self.imports[region] = {}
            self._import(region.mask, region)

    def _import(self, symbol: Symbol, region: Region | None) -> None:
        depth = symbol.region.depth if symbol.region else 0
        while region and region.depth > depth and symbol not in self.imports[region]:
            self.imports[region][symbol] = None
            region = region.parent

    def before_last(self, region: Region | None) -> list[Stage]:
        """The stages of a region up to its last call, with the regions inside it."""
        depth: dict[Symbol | Region | None, int] = {}
        levels: defaultdict[int, list[Symbol | Region]] = defaultdict(list)
        for member in self.members[region]:
            # What a child computes is ready when that child is.
            keys = (x if x.region is region else x.region for x in self._reads(member))
            depth[member] = max((depth.get(key, 0) for key in keys), default=0)
            if isinstance(member, Region) or self._is_external(member):
                depth[member] += 1
                levels[depth[member]].append(member)
        stages: list[Stage] = []
        for level in sorted(levels):
            stages += self.loops([x for member in levels[level] for x in self._reads(member)])
            for member in levels[level]:
                stages.append(member)
                if isinstance(member, Region):
                    stages += self.before_last(member)
                    own = [x for x in self.members[member] if isinstance(x, Symbol)]
                    stages += [*self.loops(own), None]
                else:
                    self.done.add(member)
        return stages

    def loops(self, roots: list[Symbol]) -> Iterator[Loop]:
        body = cone(roots, self.done)
        self.done.update(body)
        return _in_loops([x for x in ordered(roots, body) if x.op != "twin"], roots)

    def _is_external(self, x: Symbol) -> bool:
        return x.op == "solve" or (x.op == "call" and x.detail not in self.inline)

    def _reads(self, member: Symbol | Region) -> list[Symbol]:
        return list(self.imports[member] if isinstance(member, Region) else member.operands)


def _in_loops(body: list[Symbol], roots: list[Symbol]) -> Iterator[Loop]:
    read = {x for symbol in body for x in symbol.operands if x.op != "constant"} - set(body)
    if 0 < len(body) <= MAX_UNCUT and len(read) + len(set(roots)) <= MAX_LOOP_WRITES:
        yield Loop(body, [])
        return
    unread = Counter([*roots, *(x for symbol in body for x in symbol.operands)])
    loop: list[Symbol] = []
    loaded: set[Symbol] = set()
    stored: set[Symbol] = set()  # were the loop to end here
    for symbol in body:
        for x in symbol.operands:
            unread[x] -= 1
            if x not in stored and x.op != "constant":
                loaded.add(x)
            elif not unread[x]:
                stored.discard(x)
        stored.add(symbol)
        loop.append(symbol)
        is_busy = len(loaded) >= MAX_LOOP_READS or len(stored) >= MAX_LOOP_WRITES
        if is_busy or len(loop) == MAX_LOOP_OPERATIONS or symbol is body[-1]:
            yield Loop(loop, [])
            loop, loaded, stored = [], set(), set()


def writes(stage: Stage) -> list[Symbol]:
    """The symbols that a stage may put in scratch, the constants that it reads there included."""
    if isinstance(stage, Loop):
        return stage.body
    return [*reads(stage), *([stage] if isinstance(stage, Symbol) else [])]


def reads(stage: Stage) -> list[Symbol]:
    """The symbols that a stage reads from scratch."""
    if not isinstance(stage, Loop):
        return list(stage.operands) if isinstance(stage, Symbol) else [stage.mask] if stage else []
    own = set(stage.body)
    used = [x for symbol in stage.body for x in symbol.operands] + [x for _, x in stage.outputs]
    return [
        x
        for x in dict.fromkeys(used)
        if x.op != "constant" and x not in own and (x.op != "twin" or x.operands[0] not in own)
    ]
