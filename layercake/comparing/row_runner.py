"""Running the rows of a comparison, side by side where they do not depend on each other."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace

from layercake.audit import broken_rules
from layercake.methods.catalogue import CATALOGUE, OPTIMUM, Method
from layercake.methods.results import Result, certified_gap, impossibility
from layercake.methods.runner import pareto_gap, run_method
from layercake.model.errors import LimitError
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome, ParetoGap, Status
from layercake.model.rules import Rules

MAX_MIN = "max-min"
Row = tuple[str, Rules]  # an objective and its rules


def tightness(rules: Rules) -> int:
    """Count the rules that are set."""
    return sum(
        value != default for value, default in zip(vars(rules).values(), vars(Rules()).values())
    )


class RowRunner:
    """Runs rows. Ctrl-C ends those that are running with their best so far, and skips the rest."""

    def __init__(self, instance: Instance, options: Options) -> None:
        self._instance = instance
        self._options = options
        self._stop = Deadline(None)
        self._plain: list[Result] = []

    def run(self, method: Method, rules: Rules) -> Result:
        """Run a method that does not optimise. Every optimum starts from what it gives."""
        return self.take(self._run(method, rules, self._options.threads, ()))

    def take(self, result: Result) -> Result:
        """Keep a result for every optimum to start from, and return it."""
        self._plain.append(result)
        return result

    def optimise(
        self, rows: Iterable[Row], finished: Callable[[Row, Result], None]
    ) -> dict[Row, Result]:
        """Run the objectives. Each waits only for its own tighter rules, and starts from them."""
        order = sorted(dict.fromkeys(rows), key=lambda row: -tightness(row[1]))
        lanes = min(self._options.threads, len(order)) or 1
        futures: dict[Row, Future[Result]] = {}

        def run_after(tighter: list[Future[Result]], name: str, rules: Rules) -> Result:
            starts = [*self._plain, *(future.result() for future in tighter)]
            unfinished = len(order) - sum(future.done() for future in list(futures.values()))
            threads = self._options.threads // min(lanes, unfinished)
            result = self._run(CATALOGUE[name], rules, threads, starts)
            finished((name, rules), result)
            return result

        with ThreadPoolExecutor(lanes) as pool:
            try:
                for name, rules in order:
                    tighter = [
                        future
                        for (other, other_rules), future in futures.items()
                        if other == name and tightness(other_rules) > tightness(rules)
                    ]
                    futures[name, rules] = pool.submit(run_after, tighter, name, rules)
                while wait(futures.values(), timeout=0.1).not_done:
                    pass  # Windows delivers no Ctrl-C during an endless wait
            except KeyboardInterrupt:
                self._stop.cancel()
        results = {row: futures[row].result() for row in futures}
        for name, rules in order[len(futures) :]:  # Ctrl-C came before these were handed over
            results[name, rules] = self._run(CATALOGUE[name], rules, 1, ())
        rivals = list(results.values())
        return {
            row: _lifted(result, rivals) if row[0] == MAX_MIN else result
            for row, result in results.items()
        }

    def _run(self, method: Method, rules: Rules, threads: int, starts: Iterable[Result]) -> Result:
        outcome = Outcome(Status.NO_SOLUTION, reason="the comparison was stopped", interrupted=True)
        result = Result(
            self._instance, method.name, outcome, rules if method.kind == OPTIMUM else None
        )
        if self._stop.passed:
            return result
        label = result.label
        report = self._options.report
        options = replace(
            self._options, threads=threads, progress=lambda text: report(f"{label}: {text}")
        )
        report(label)
        allocations = [start.allocation for start in starts if start.allocation]
        try:
            return run_method(self._instance, method, rules, options, allocations, self._stop)
        except LimitError as error:
            return replace(result, outcome=Outcome(Status.FAILED, reason=error.message))
        except KeyboardInterrupt:
            self._stop.cancel()
            return result

    def pareto_gaps(self, results: Sequence[Result]) -> list[ParetoGap | None]:
        """Return the gap of each usable allocation, as far as one row's time limit allows."""
        deadline = Deadline(self._options.time_limit, self._stop)
        gaps: list[ParetoGap | None] = [None] * len(results)
        for index, result in enumerate(results):
            if known := certified_gap(result.allocation):
                gaps[index] = known
            elif result.audit and not impossibility(result.audit) and (left := deadline.left):
                self._options.report(f"Pareto gap of {result.label}")
                options = Options(time_limit=left, gap=self._options.gap)
                try:
                    gaps[index] = pareto_gap(result.audit.usable.allocation, options)
                except (KeyboardInterrupt, LimitError):
                    break
        return gaps


def _lifted(optimum: Result, rivals: Iterable[Result]) -> Result:
    """Raise a max-min row to any other row that obeys its rules. Its bound still stands."""
    for rival in rivals:
        audit, other = optimum.audit, rival.audit
        if not (audit and other and optimum.rules) or other.min_share <= audit.min_share:
            continue
        if not any(broken_rules(other, optimum.rules)):
            (level,) = optimum.outcome.levels
            value = float(other.min_share)
            level = replace(level, value=value, bound=max(value, level.bound))
            outcome = replace(optimum.outcome, allocation=other.allocation, levels=(level,))
            optimum = replace(optimum, outcome=outcome)
    return optimum
