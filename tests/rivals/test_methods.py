"""A method of one's own: its budget, its points, and what is said when it is wrong."""

import pickle
import threading
import time
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kbbbc_core import InputError, Problem, Settings, Variant, get_problem
from kbbbc_core.rivals import as_rival, load_algorithm
from kbbbc_core.rivals.interface import Task
from kbbbc_core.rivals.methods import seen
from kbbbc_core.rivals.runner import run_to_end, steps

HIMMELBLAU = get_problem("himmelblau")


def climbers(f, bounds, rng):
    low, high = bounds.T
    points = rng.uniform(low, high, (30, len(bounds)))
    costs = f(points)
    while True:
        yield points
        trials = np.clip(rng.normal(points, 0.02 * (high - low)), low, high)
        new = f(trials)
        better = new < costs
        points[better], costs[better] = trials[better], new[better]


def task_of(problem=HIMMELBLAU, budget=300):
    return Task(problem, Settings.for_problem(problem, seed=1), budget)


def snapshots(method, problem=HIMMELBLAU, budget=300):
    return list(filter(None, steps(as_rival(method), task_of(problem, budget))))


def counted(problem):
    calls = []

    def function(points):
        calls.extend(points.copy())
        return problem.function(points)

    return replace(problem, function=function, locate_optima=None), calls


def test_a_batch_that_the_budget_cannot_pay_for_is_not_evaluated():
    problem, calls = counted(HIMMELBLAU)
    taken = snapshots(climbers, problem, budget=100)
    assert len(calls) == taken[-1].spent == 90
    # The method changes its array in place, which must not reach the earlier snapshots.
    assert np.array_equal(taken[0].kept, calls[:30])
    for snapshot in taken:
        assert np.array_equal(snapshot.kept_values, HIMMELBLAU(snapshot.kept))


def bowl(points):
    return ((points - 2) ** 2).sum(axis=1)


@pytest.mark.parametrize(
    "problem, best",
    [
        (Problem(lambda x: -bowl(x), [(0, 5)], maximize=True), [2]),
        (Problem(bowl, [(1e-3, 1e3), (0, 5)], log=[True, False]), [2, 2]),
        (Problem(bowl, [(0, 9), (3, 3)], integrality=[True, False]), [2, 3]),
        (Problem(bowl, [(0, 5)], periodic=True), [2]),
        (Problem(bowl, [(0, 5), (0, 5)], constraints="x1 >= 3"), [3, 2]),
    ],
)
def test_a_method_minimises_costs_on_any_scale_and_is_scored_in_the_users_values(problem, best):
    last = snapshots(climbers, problem, budget=3000)[-1]
    assert np.array_equal(last.kept_values, problem.evaluate(last.kept))
    assert last.kept[problem.cost(last.kept_values).argmin()] == pytest.approx(best, abs=0.1)


def test_a_periodic_variable_may_leave_its_bounds():
    def round_twice(f, bounds, rng):
        assert f([12.0]) == 0
        yield [12.0]

    (only, *_) = snapshots(round_twice, Problem(bowl, [(0, 5)], periodic=True))
    assert (only.kept.tolist(), only.spent) == ([[2]], 1)


def test_points_that_were_never_evaluated_are_paid_for():
    def grid(f, bounds, rng):
        f([[0, 0]])[:] = -1e9
        yield [[0, 0], [3, 2], [3, 2]]
        yield rng.uniform(*bounds.T, (100_000, 2))

    with pytest.warns(UserWarning, match="count against its budget"):
        last = snapshots(grid)[-1]
    assert (last.spent, last.kept_values.tolist()) == (2, [170, 0, 0])


def test_points_returned_at_the_end_are_its_last_yield():
    def finisher(f, bounds, rng):
        f(np.array([[0, 0], [3, 2]]))
        yield []
        return (3, 2)

    assert snapshots(finisher)[-1].kept.tolist() == [[3, 2]]


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.lists(st.integers(0, 30), max_size=6), max_size=12))
def test_a_remembered_cost_is_right_and_kept_points_are_never_forgotten(batches):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(seen, "_RECENT", 3)
        memory, kept = seen.Seen(1), np.array([[99.0], [98.0]])
        memory.add(kept, -kept[:, 0])
        memory.keep(kept, -kept[:, 0])
        everything = np.arange(31.0)[:, None]
        for batch in batches:
            points = np.array(batch, dtype=float).reshape(-1, 1)
            memory.add(points, -points[:, 0])
            costs = memory.costs_of(everything)
            assert not np.isnan(costs[batch]).any()
            assert (np.isnan(costs) | (costs == -everything[:, 0])).all()
            assert memory.costs_of(kept[::-1]).tolist() == [-98, -99]


@pytest.mark.parametrize("caught", [Exception, BaseException])
@pytest.mark.parametrize("goes_on_yielding", [True, False])
def test_no_except_clause_gets_past_the_budget(caught, goes_on_yielding):
    def stubborn(f, bounds, rng):
        while True:
            points = rng.uniform(*bounds.T, (10, 2))
            try:
                f(points)
            except caught:
                if not goes_on_yielding:
                    continue
            yield points

    problem, calls = counted(HIMMELBLAU)
    assert snapshots(stubborn, problem, budget=95)[-1].spent == len(calls) == 90


def test_a_method_cannot_hide_the_functions_error():
    def hiding(f, bounds, rng):
        while True:
            try:
                f([1.0])
            except BaseException:
                yield []

    with pytest.raises(ZeroDivisionError):
        snapshots(hiding, Problem(lambda x: 1 / 0, [(0, 2)]))


def dividing(f, bounds, rng):
    yield 1 / 0


def transposed(f, bounds, rng):
    yield f(np.zeros((2, 5)))


def with_costs(f, bounds, rng):
    points = np.zeros((5, 2))
    yield points, f(points)


def outside(f, bounds, rng):
    yield f([0, 7])


def not_a_number(f, bounds, rng):
    yield [np.nan, 0]


def idle(f, bounds, rng):
    while True:
        yield []


def guessing(f, bounds, rng):
    while True:
        yield rng.uniform(*bounds.T)


def late(f, bounds, rng):
    while True:
        f(np.zeros((50, 2)))
    yield


def returning(f, bounds, rng):
    f([0, 0])
    return [0, 0]


def greedy(f, bounds, rng):
    yield f(np.zeros((301, 2)))


def leaving(f, bounds, rng):
    raise SystemExit


@pytest.mark.parametrize(
    "method, message",
    [
        (dividing, r"test_methods.py, line \d+: 'yield 1 / 0' raised ZeroDivisionError"),
        (transposed, r"np.zeros\(\(2, 5\)\)\)': transposed gave f shape \(2, 5\), .* \(n, 2\)"),
        (with_costs, r"'yield points, f\(points\)': with_costs yielded .* and not points"),
        (outside, r"f\(\[0, 7\]\)': outside gave f a point with x2 = 7.0, outside the bounds"),
        (not_a_number, "yielded a point with x1 = nan"),
        (idle, r"'yield \[\]': idle went round 10,000 times without evaluating"),
        (guessing, "guessing never evaluated a point"),
        (late, "late yielded nothing within the budget of 300"),
        (returning, "returning returned without yielding"),
        (greedy, "began with 301 points, more than the budget of 300"),
        (leaving, "raised SystemExit"),
        (lambda f, bounds: None, r"three arguments, \(f, bounds, rng\)"),
        (climbers(None, None, None), "without calling it"),
        (Variant("Elitist"), "built-in algorithm's name"),
        ("lab.py:mine", "only the kbbbc command"),
    ],
)
def test_a_wrong_method_is_told_what_is_wrong(method, message):
    with pytest.raises(InputError, match=message):
        snapshots(method)


@pytest.mark.parametrize("pause", [0, 0.01])
def test_an_endless_loop_is_ended_also_outside_the_main_thread(pause):
    threads, errors = [], []

    def spinning(f, bounds, rng):
        threads.append(threading.current_thread())
        while not pause:
            pass
        while True:
            time.sleep(pause)
        yield

    def race():
        with pytest.raises(InputError) as caught:
            snapshots(spinning)
        errors.append(str(caught.value))

    spinning.patience = 0.05
    (server := threading.Thread(target=race, daemon=True)).start()
    server.join(30)
    assert "stopped at test_methods.py, line" in errors[0] and "spinning.patience" in errors[0]
    threads[0].join(10)
    assert not threads[0].is_alive()


def test_neither_a_slow_function_nor_a_long_run_nor_a_paused_one_uses_up_the_patience():
    def slow(f, bounds, rng):
        while True:
            time.sleep(0.05)
            f([1.0])
            yield [1.0]

    slow.patience = 0.04  # which allows 0.4 s of waiting
    problem = Problem(lambda x: time.sleep(0.5 * (task.space.spent == 2)) or bowl(x), [(0, 2)])
    run = steps(as_rival(slow), task := task_of(problem, budget=10))
    next(run)
    time.sleep(0.5)
    assert list(run)[-1].spent == 10


def test_a_stopped_method_cleans_up_and_its_own_time_is_counted():
    ended = threading.Event()

    def busy(f, bounds, rng):
        try:
            while time.thread_time() < 0.1:
                pass
            yield from climbers(f, bounds, rng)
        finally:
            ended.set()

    task = task_of()
    assert run_to_end(as_rival(busy), task, lambda: task.space.spent > 60) is None
    assert ended.wait(10) and task.seconds >= 0.1


def cma_es(f, bounds, rng):
    import cma

    low, high = bounds.T
    found = []
    while True:  # each restart may find another optimum
        options = {"bounds": [0, 1], "randn": lambda *shape: rng.normal(size=shape), "seed": np.nan}
        es = cma.CMAEvolutionStrategy(rng.random(len(bounds)), 0.1, options | {"verbose": -9})
        while not es.stop():
            unit = es.ask()
            costs = f(points := low + np.array(unit) * (high - low))
            es.tell(unit, costs.tolist())
            yield [*found, best := points[costs.argmin()]]
        found.append(best)


def niche_ga(f, bounds, rng):
    from pymoo.algorithms.soo.nonconvex.ga_niching import NicheGA
    from pymoo.core.problem import Problem

    class Costs(Problem):
        def _evaluate(self, x, out):
            out["F"] = f(x)

    problem = Costs(n_var=len(bounds), xl=bounds[:, 0], xu=bounds[:, 1])
    algorithm = NicheGA(pop_size=50).setup(problem, seed=int(rng.integers(2**31)))
    while True:
        algorithm.next()
        yield algorithm.pop.get("X")


@pytest.mark.slow
@pytest.mark.parametrize("method", [cma_es, niche_ga])
def test_optimisers_of_pycma_and_pymoo_run_as_methods(method):
    problem, calls = counted(HIMMELBLAU)
    first, again = (snapshots(method, problem, budget=1000)[-1] for _ in range(2))
    assert np.array_equal(first.kept, again.kept)
    assert 950 <= first.spent == len(calls) / 2 <= 1000
    assert first.kept_values.min() < 0.1
    mostly_infeasible = Problem(bowl, [(0, 5), (0, 5)], constraints="x1 >= 4")
    assert snapshots(method, mostly_infeasible, budget=1000)[-1].kept_values.min() < 4.5


LAB = """
import lab_steps
from kbbbc_core import Variant

quick = Variant("quick", schedule="0.9^i")

def mine(f, bounds, rng):
    point = [1, lab_steps.Y]
    f(point)
    yield point
"""


def test_an_edit_of_the_file_or_its_neighbour_gives_the_new_code(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    lab, beside = tmp_path / "lab.py", tmp_path / "lab_steps.py"
    lab.write_text(LAB)
    beside.write_text("Y = 1")
    load = partial(load_algorithm, f"{lab}:mine")
    first = load()
    assert load() is first and load_algorithm(f"{lab}:quick").definition == "schedule=0.9^i"
    lab.write_text(f"# A comment.{LAB}\ndef unrelated(): pass")
    assert load() != first and load().definition == first.definition
    lab.write_text(LAB.replace("[1,", "[2,"))
    second = load()
    beside.write_text("Y = 1 / 0")
    with pytest.raises(InputError, match=r"lab_steps.py, line 1: 'Y = 1 / 0' raised"):
        load()
    beside.write_text("Y = 3.0")
    rivals = [pickle.loads(pickle.dumps(each)) for each in (first, second, load())]
    assert [snapshots(each)[-1].kept.tolist() for each in rivals] == [[[1, 1]], [[2, 1]], [[2, 3]]]
    assert len({each.definition for each in rivals}) == 3
    with pytest.raises(InputError, match="did you mean mine"):
        load_algorithm(f"{lab}:mien")


CELL = """
import functools
import numpy as np
SIZES, TAGS = np.array([1, 2]), {"a", "b"}
class Steps:
    def size(self): return 3
@functools.cache
def helper(): return 4
def made(scale):
    def method(f, bounds, rng, rate=5):
        yield [helper() * scale * rate for _ in TAGS] * SIZES * Steps().size() * 6
    return functools.partial(method, rate=7)
method = made(8)
"""


def test_a_definition_follows_everything_that_the_method_uses():
    def definition(cell):
        exec(cell, names := {"__name__": "__main__"})
        return as_rival(names["method"]).definition

    edits = [CELL.replace(digit, "9") for digit in "12345678"] + [CELL.replace('"b"', '"c"')]
    assert definition(CELL) == definition(f"\n\nunused = 1\n{CELL}")
    assert len({definition(cell) for cell in [CELL, *edits]}) == 10


def test_a_method_may_refer_to_a_large_cyclic_structure():
    nodes = [[] for _ in range(3000)]
    for at, node in enumerate(nodes):
        node += nodes[at - 1], nodes[at - 2]
    before = as_rival(lambda f, bounds, rng: nodes).definition
    nodes[1500].append(1)
    assert as_rival(lambda f, bounds, rng: nodes).definition != before
