"""Show that the checks can fail: plant faults in a scratch copy, and see assertions catch them.

The judge is the derivation and consistency notebooks, run as plain programs, or else the test that
a fault names. A change in what they print counts for nothing, and neither does any failure other
than an AssertionError. Arguments choose the faults whose names contain them.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOKS = sorted([*ROOT.glob("notebooks/*_derive_*"), *ROOT.glob("notebooks/*_consistency*")])

WEIGHTS = "engines/test_distributions.py::test_a_uniform_weight_divides_all_times"
UNITS = "engines/test_distributions.py::test_the_mean_interval_multiplies_all_times"
VARIANTS = "engines/test_variants.py::test_reference"
RESET = f"{VARIANTS}[graph2-inertia:0.1,0.9-options2-None-33.729-0.063]"
CAPPED = "running/test_replaying.py::test_a_capped_replay_is_the_lesser_of_the_free_one_and_the_cap"
BACKWARD = "running/test_replay_backward.py"

# Fault: (file, the sound text, the faulty text), and the test that must catch it, if any.
FAULTS = {
    "first interval drawn from p": (
        "engines/clocks.py",
        "lomax(rng, self.first_table, self.shape - 1)",
        "lomax(rng, self.table, self.shape)",
    ),
    "a woken clock is reset": (
        "engines/clocks.py",
        "        if gap <= self.skip:\n",
        "        if gap > 0:\n            return 0.0, interval(self, rng)\n"
        "        if gap <= self.skip:\n",
    ),
    "the skip's rare branch is left out": (
        "engines/clocks.py",
        "age = _age_without_poisson_event(self, rng, gap)",
        "age = gap",
    ),
    "a table's piece is read past its end": (
        "engines/table_clock.py",
        "if x > 1:",
        "if x > 2:",
        "inputs/test_scipy_law.py::test_compiled_draws_are_the_quantiles_of_the_generators_words",
    ),
    "the tables' skip has no early trials": (
        "running/skipping.py",
        "greatest_rate + early_weight",
        "greatest_rate",
        "engines/test_table_skip.py::test_a_skipped_sleep_equals_a_played_one[12.5-heavy]",
    ),
    "a 52:48 coin on links": (
        "engines/network.py",
        "ends_of(self, clock, bits & uint64(1))",
        "ends_of(self, clock, uint64((bits & uint64(0xFFFF)) < uint64(0.52 * 0x10000)))",
    ),
    "voter and invasion swapped": (
        "engines/network.py",
        "LINK, VOTER, INVASION = range(3)",
        "LINK, INVASION, VOTER = range(3)",
    ),
    "sweeps off by two": (
        "inputs/model.py",
        "return total / self.graph.n_nodes",
        "return 2 * total / self.graph.n_nodes",
    ),
    "a wrong exponent in tau_e": (
        "theory/formulas.py",
        "np.expm1(hazard / index)",
        "np.expm1(hazard / (index + 1))",
    ),
    "the dual stops one walker early": (
        "engines/dual.py",
        "    stop_at = 1 if",
        "    leading_run = min(leading_run + 1, n)\n    stop_at = 1 if",
    ),
    "the known means of the controls are 1% too high": (
        "running/estimators.py",
        "return 2 * (from_below",
        "return 2.02 * (from_below",
    ),
    "the dual's average is one walker out": (
        "running/estimators.py",
        "np.arange(1.0, self.model.graph.n_nodes)",
        "np.arange(2.0, self.model.graph.n_nodes + 1)",
    ),
    "the blocked time takes the mean of the wrong gap": (
        "engines/blocking.py",
        "blocking.mean_gaps[silent] -",
        "blocking.mean_gaps[max(silent - 1, 1)] -",
        "running/test_blocked.py::test_it_meets_the_exact_solve[link]",
    ),
    "the prediction leaves out the meeting": (
        "theory/prediction.py",
        "self.share * (self.meeting - self.travel)",
        "0",
    ),
    "the prediction's medium is Poisson": (
        "theory/prediction.py",
        "np.exp(log_rho + log_g(np.log(s) + log_rho))",
        "np.exp(log_g(np.log(s)))",
    ),
    "a change of opinion resets no clock": (
        "engines/schedules.py",
        "        self.last_reset[node] = now\n",
        "",
        RESET,
    ),
    "a weighted clock wakes from an unscaled gap": (
        "engines/active.py",
        "(now - clocks.due[clock]) * speed",
        "now - clocks.due[clock]",
        f"{WEIGHTS}[active-link]",
    ),
    "the same in the dual": (
        "engines/dual.py",
        "(now - due[clock]) * speed",
        "now - due[clock]",
        f"{WEIGHTS}[dual-link]",
    ),
    "a woken clock's age is unscaled": (
        "engines/active.py",
        "age / speed",
        "age",
        f"{WEIGHTS}[active-link]",
    ),
    "thinning reads an unscaled age": (
        "engines/thinning.py",
        "(now - before) * rate(net, clock)",
        "now - before",
        f"{WEIGHTS}[thinning-link]",
    ),
    "ages ignore the mean interval": (
        "running/job.py",
        'rows["age_sum"] *= self.time_unit',
        "pass",
        f"{UNITS}[active]",
    ),
    "the noise rate ignores the mean interval": (
        "running/encoding.py",
        "model.noise * model.law.unit",
        "model.noise",
        "running/test_time_unit.py::test_noise_and_the_times_of_curves[power]",
    ),
    "the times of curves ignore the mean interval": (
        "running/job.py",
        "encoding.just_after(self.times) / self.time_unit",
        "encoding.just_after(self.times)",
        "running/test_time_unit.py::test_noise_and_the_times_of_curves[power]",
    ),
    "ties are played in the order of the queue": (
        "engines/schedules.py",
        "key = exponential(rng) / events",
        "key = float(schedule.size[0])",
        "engines/test_simultaneous_events.py::test_two_nodes_that_fire_together_win_equally_often[voter]",
    ),
    "rounding errors add up between ties": (
        "engines/schedules.py",
        "step - ((time + step) - time)",
        "0.0",
        "engines/test_simultaneous_events.py::test_rounding_errors_do_not_break_a_late_tie",
    ),
    "a mode's control knows which end was copied": (
        "engines/controls.py",
        "(modes[source, mode] + modes[target, mode])",
        "2 * modes[target, mode]",
        "running/test_precision.py::test_the_modes_add_no_bias_and_take_out_scatter[thinning]",
    ),
    "intervals ignore the silences not yet seen": (
        "inputs/silences.py",
        "least_variance = _variance_of_longest(model, blockers)",
        "least_variance = 0.0",
        "running/test_coverage.py::test_a_leaf_with_log_normal_clocks",
    ),
    "a replay is censored on absolute time": (
        "engines/replay.py",
        "deadline = start + terms.max_time",
        "deadline = terms.max_time",
        CAPPED,
    ),
    "a backward replay does not reverse the record": (
        "running/replaying.py",
        "reverse=backward",
        "reverse=False",
        f"{BACKWARD}::test_both_directions_give_the_same_law[directed-recorded]",
    ),
    "a walker takes a tied contact that has passed": (
        "engines/replay_backward.py",
        "if place >= reached:",
        "if place >= 0:",
        f"{BACKWARD}::test_a_walker_can_take_many_steps_within_one_stamp",
    ),
}


def program(notebook: Path) -> str:
    """The notebook's code, announcing each section on stderr as it is reached."""
    lines = ["import sys", "from IPython.display import display"]
    for cell in nbformat.read(notebook, as_version=4).cells:
        if cell.cell_type == "code":
            lines.append(cell.source)
        else:
            headings = [line for line in cell.source.splitlines() if line.startswith("## ")]
            lines += [f"print({heading!r}, file=sys.stderr)" for heading in headings]
    return "\n".join(lines)


def by_tests(tests: list[str], scratch: str, env: dict[str, str]) -> tuple[str, str]:
    command = [sys.executable, "-m", "pytest", "-qx", "--tb=short", "-p", "no:cacheprovider"]
    # pyproject.toml puts the checkout first on the path, where it would hide the faulty copy.
    command += ["-o", f"pythonpath={shlex.join([scratch, str(ROOT)])}"]
    command += [f"{ROOT}/tests/{test}" for test in tests]
    done = subprocess.run(command, cwd=scratch, env=env, capture_output=True, text=True)
    if not done.returncode:
        return "passed", ""
    caught = re.search(r"^E +(assert|AssertionError)", done.stdout, re.MULTILINE)
    return "caught" if caught else "crashed", "".join(re.findall(r"FAILED \S*::(\S+)", done.stdout))


def trial(fault: tuple[str, ...] | None) -> tuple[str, str]:
    """Whether the judge "passed", "caught" the fault or "crashed", and where."""
    with tempfile.TemporaryDirectory(prefix="voterlib-mutant-") as scratch:
        shutil.copytree(ROOT / "voterlib", Path(scratch, "voterlib"))
        tests = sorted({test for _, _, _, *named in FAULTS.values() for test in named})
        if fault:
            path, (_, sound, faulty, *tests) = Path(scratch, "voterlib", fault[0]), fault
            if (text := path.read_text("utf-8")).count(sound) != 1:
                return "crashed", f"{fault[0]} no longer holds the text to change, exactly once"
            path.write_text(text.replace(sound, faulty), "utf-8")
        env = os.environ | {"MPLBACKEND": "agg", "PYTHONOPTIMIZE": ""}
        if fault and fault[0].startswith("engines/"):  # its machine code is not worth keeping
            env["NUMBA_CACHE_DIR"] = scratch
        if tests and (outcome := by_tests(tests, scratch, env))[0] != "passed":
            return outcome
        for notebook in [] if fault and tests else NOTEBOOKS:
            (script := Path(scratch, "check.py")).write_text(program(notebook), "utf-8")
            command = [sys.executable, str(script)]
            done = subprocess.run(command, cwd=scratch, env=env, capture_output=True, text=True)
            if done.returncode:
                lines = done.stderr.splitlines()
                section = [line[3:] for line in lines if line.startswith("## ")][-1:]
                caught = any(line.startswith("AssertionError") for line in lines)
                where = ": ".join([notebook.stem, *section, lines[-1]])
                return "caught" if caught else "crashed", where
    return "passed", ""


def main(words: list[str]) -> int:
    chosen = {name: FAULTS[name] for name in FAULTS if not words or any(w in name for w in words)}
    with ThreadPoolExecutor(2) as pool:
        outcomes = pool.map(trial, [None, *chosen.values()])
        control, where = next(outcomes)
        print(f"{control:8}no fault (the control) {where}", flush=True)
        caught = 0
        for name, (outcome, where) in zip(chosen, outcomes, strict=True):
            print(f"{outcome:8}{name}\n{'':10}{where}", flush=True)
            caught += outcome == "caught"
    print(f"{caught} of {len(chosen)} faults caught")
    return 0 if control == "passed" and caught == len(chosen) else 1


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
