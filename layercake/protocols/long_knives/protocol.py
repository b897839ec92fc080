"""The search over cells, label orders and matchings."""

from collections.abc import Iterator
from itertools import islice

from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome
from layercake.protocols.conditions import prime_power_agents, require
from layercake.protocols.long_knives.cells import Candidate, Cells
from layercake.protocols.long_knives.leads import likely_candidates
from layercake.protocols.run import Run

CANDIDATES_PER_ROUND = 50  # from the enumeration, after each batch of leads


def long_knives(instance: Instance, options: Options | None = None) -> Outcome:
    """Divide envy-free and contiguously. Raise `OutOfTimeError` if the time limit comes first."""
    require(prime_power_agents(instance))
    options = options or Options()
    deadline = Deadline(options.time_limit)
    run = Run(instance)
    cells = Cells(instance, deadline)
    run.knives.counts["mark_changes"] += len(run.agents)

    # 1. Find cuts and labels for which each agent has a favourite bundle of its own.
    for candidate in _candidates(cells, options.seed, deadline):
        deadline.check()
        if candidate is None:
            continue
        run.knives.counts["cell_system"] += 1
        options.report(f"searching: {run.knives.counts['cell_system']:,} cells tried")
        if (cuts := cells.solve(candidate)) is not None:
            break
    assert candidate is not None
    assert cuts is not None

    # 2. Rotate each interval's tracks among the bundles by its label.
    bundles = cells.bundles(candidate, cuts)
    where = ", ".join(map(run.time, cuts)) or "no time"
    run.tell(
        f"Long knives cut through every layer at {where}. Between knives the layers rotate among "
        "the bundles, so no bundle overlaps itself. At these cuts each agent has a favourite "
        "bundle that need not be shared.",
        knives=cuts,
        offered=bundles,
    )

    # 3. Each agent takes its favourite.
    for agent, bundle in zip(run.agents, candidate.matching):
        run.give(agent, bundles[bundle], "No other bundle is worth more to them.")
    return run.outcome()


def _candidates(cells: Cells, seed: int, deadline: Deadline) -> Iterator[Candidate | None]:
    """Yield numerical leads, which are quick, in turn with an enumeration, which misses nothing."""
    everything = cells.enumerate()
    for leads in likely_candidates(cells, seed, deadline):
        yield from leads
        batch = list(islice(everything, CANDIDATES_PER_ROUND))
        if not batch:
            raise AssertionError("Igarashi and Meunier's theorem says that some cell has an answer")
        yield from batch
