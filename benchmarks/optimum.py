"""The tuned optimiser beside the plain model on HiGHS, CBC and CP-SAT.

Times include building the model, and leave out imports and Numba's one-off compiling.
"""

import json
import math
import tempfile
import threading
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import layercake
from benchmarks.common import DATA, INSTANCES, have_data, heading, measure, row
from layercake import Instance, Options, Rules, Status
from layercake.methods.runner import prepare

PEERS = ("HiGHS", "CP-SAT", "CBC")
OUR_SECONDS = 10.0
PEER_SECONDS = 60.0


class Score(NamedTuple):
    """What one solver reached on one instance."""

    proved: bool
    seconds: float
    min_share: float | None
    max_envy: float | None
    bound: float | None = None

    def time(self) -> str:
        """Return the seconds to a proof, for a table."""
        return f"{self.seconds:.2f}" if self.proved else f">{self.seconds:.0f}"

    def reached(self, objective: str) -> str:
        """Return the figures that were reached, for a table."""
        if self.min_share is None:
            return "none"
        envy = f"{self.max_envy:.2g}; " if objective == "min-envy" else ""
        return f"{envy}{self.min_share:.5f}{' proved' if self.proved else ''}"

    def rank(self, objective: str) -> tuple[float, float]:
        """Return a key by which the better of two scores is the greater."""
        if self.min_share is None or self.max_envy is None:
            return -2, 0
        return -self.max_envy if objective == "min-envy" else 0, self.min_share


def cases(large: bool, fresh: int | None) -> Iterator[tuple[str, Instance, int]]:
    """Yield the stored instances or, with a seed, generated ones of the same families and sizes."""
    for file, known in json.loads((INSTANCES / "max-min.optima").read_text()).items():
        name = file.removesuffix(".json")
        instance = layercake.load(INSTANCES / file)
        if (len(instance.agents) > 6) == large:
            if fresh is not None:
                sizes = len(instance.agents), len(instance.layers)
                family, segments = name.split("-")[0], int(instance.end)
                instance = layercake.generate(family, *sizes, segments=segments, seed=fresh)
            yield name, instance, known["slots"]


def score(who: str, instance: Instance, objective: str, slots: int, seconds: float) -> Score:
    """Run the tuned optimiser or a peer on one instance."""
    if who == "CP-SAT":
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "instance.json"
            layercake.save(instance, path)
            return Score(
                **measure("-m", "benchmarks.cp_sat", path, objective, slots, seconds).output
            )
    plain = who in PEERS
    options = Options(time_limit=seconds, plain=plain, solver=who if plain else "HiGHS")
    result = layercake.solve(instance, objective, Rules(slots=slots, contiguous=True), options)
    if result.status is Status.FAILED:
        raise SystemExit(result.summary())
    for thread in threading.enumerate():
        # A solver that overruns its limit must not take a core from the next one.
        if thread.name == "layercake worker":
            thread.join()
    audit = result.audit
    share, envy = (float(audit.min_share), float(audit.max_envy)) if audit else (None, None)
    return Score(result.status is Status.OPTIMAL, result.seconds, share, envy, result.outcome.bound)


def warm_up() -> None:
    """Load every solver, so that no time includes that."""
    prepare("max-min")
    for who in ("tuned", "HiGHS", "CBC"):
        score(who, layercake.generate("noise", 2, 2), "max-min", 4, PEER_SECONDS)


def peers_beside(
    ours: Score, instance: Instance, objective: str, slots: int, seconds: float
) -> list[Score]:
    """Run the three peers, and check that each proof agrees with ours."""
    peers = [score(peer, instance, objective, slots, seconds) for peer in PEERS[:2]]
    # CBC matters only if it is the fastest, so it stops once both others would have finished.
    for_cbc = min(seconds, 1 + max(peer.seconds for peer in peers))
    peers.append(score("CBC", instance, objective, slots, for_cbc))
    for peer in peers:
        if peer.proved and ours.proved:
            for theirs, mine in zip(peer.rank(objective), ours.rank(objective)):
                assert math.isclose(theirs, mine, rel_tol=2e-4), (ours, peer)
    return peers


def _which(fresh: int | None) -> str:
    return "stored instances" if fresh is None else f"generated with seed {fresh}"


def proofs(fresh: int | None) -> None:
    """Time the proofs of contiguous grid max-min, for up to 6 agents."""
    warm_up()
    heading(f"Seconds to a proof, {_which(fresh)}", "instance", "optimum", "tuned", *PEERS)
    over_highs = []
    over_fastest = []
    for name, instance, slots in cases(False, fresh):
        ours = score("tuned", instance, "max-min", slots, PEER_SECONDS)
        peers = peers_beside(ours, instance, "max-min", slots, PEER_SECONDS)
        row(name, f"{ours.min_share:.5f}", ours.time(), *(peer.time() for peer in peers))
        over_highs.append(peers[0].seconds / ours.seconds)
        over_fastest.append(min(peer.seconds for peer in peers) / ours.seconds)
    print(
        f"\nGeometric mean: {geometric_mean(over_highs):.0f} times as fast as HiGHS (target 5), "
        f"{geometric_mean(over_fastest):.0f} times as fast as the fastest peer (target 2)."
    )


def _race(objective: str, fresh: int | None) -> None:
    warm_up()
    figure = "Smallest share" if objective == "max-min" else "Largest envy; smallest share"
    columns = (f"{peer}, {PEER_SECONDS:.0f} s" for peer in PEERS)
    ours_column = f"tuned, {OUR_SECONDS:.0f} s"
    heading(
        f"{figure} ({objective}), {_which(fresh)}",
        "instance",
        ours_column,
        *columns,
        "ahead",
        "our bound",
    )
    for name, instance, slots in cases(True, fresh):
        ours = score("tuned", instance, objective, slots, OUR_SECONDS)
        peers = [score(peer, instance, objective, slots, PEER_SECONDS) for peer in PEERS]
        best = max(peer.rank(objective) for peer in peers)
        if ours.rank(objective) > best:
            verdict = "yes"
        else:
            verdict = "level" if ours.rank(objective) == best else "NO"
        row(
            name,
            *(each.reached(objective) for each in (ours, *peers)),
            verdict,
            f"{ours.bound:.5f}",
        )


def large(fresh: int | None) -> None:
    """Race on contiguous grid max-min from 8 agents up: our 10 s against the peers' 60 s."""
    _race("max-min", fresh)


def envy(fresh: int | None) -> None:
    """Run the same race for contiguous grid min-envy."""
    _race("min-envy", fresh)


def real() -> None:
    """Time whole commands on the real data."""
    if not have_data(["antenna-week.csv", "park-bookings.csv"]):
        return
    warm_up()
    columns = ("status", "lowest level", "bookings", "under 1h", "hops", "seconds", "MB")
    heading("Real data, whole command", "command", *columns)
    with tempfile.TemporaryDirectory() as folder:
        commands = {
            "antenna week, any cuts": ["solve", DATA / "antenna-week.csv", "--method", "max-min"]
        }
        for needs, label in enumerate(("park week, plan", "park week with `--needs`, plan")):
            park = layercake.import_bookings(DATA / "park-bookings.csv", needs=bool(needs))
            commands[label] = ["plan", *layercake.save(park, Path(folder) / f"{needs}.json")]
        for label, arguments in commands.items():
            seconds, megabytes, result = measure("-m", "layercake", *arguments, "--json")
            assert result["audit"]["feasible"]
            pieces = [
                (piece["agent"], Fraction(piece["start"]), Fraction(piece["end"]))
                for piece in result["pieces"]
            ]
            ends = {(agent, end) for agent, _, end in pieces}
            short = sum(end - start < 60 for _, start, end in pieces)
            hops = sum((agent, start) in ends for agent, start, _ in pieces)
            shape = (len(pieces), short, hops)
            figures = f"{result['objective']:.7f}", *(shape if arguments[0] == "plan" else [""] * 3)
            row(label, result["status"], *figures, f"{seconds:.1f}", f"{megabytes:.0f}")
