"""Steps are kept or redone by their inputs, on toy steps that write a word each."""

import json

import pytest

from salmondb.model.sampling import Sampling
from salmondb.schemas.findings import SalmonError
from salmondb.workflows.assessment import steps
from salmondb.workflows.assessment.clock import Clock
from salmondb.workflows.assessment.steps import Made, SkippedError, Step


@pytest.fixture
def run(tmp_path):
    """`first` writes its word in lower case, `second` repeats it, and `apart` needs neither."""

    def run(word="salmon", fault=None, apart=None):
        def first(work):
            if fault:
                raise fault
            return Made({"one/word.txt": word.lower().encode()}, word.lower())

        def second(work):
            return Made({"twice.txt": 2 * work.results["first"].facts.encode()})

        def other(work):
            if apart:
                raise apart
            return Made({"apart.txt": b"trout"})

        plan = [
            Step("first", "First", tmp_path, first, word, 1),
            Step("second", "Second", tmp_path, second, None, 1, needs=["first"]),
            Step("apart", "Apart", tmp_path, other, None, 1),
        ]
        return steps.run(plan, Clock(None))

    return run


def states(results):
    return [result.state for result in results.values()]


def test_only_steps_whose_inputs_changed_are_redone(run, tmp_path):
    assert states(run()) == ["done", "done", "done"]
    assert states(run()) == ["kept", "kept", "kept"]
    assert states(run("SALMON")) == ["done", "kept", "kept"]  # the same word came out
    assert states(run("grilse")) == ["done", "done", "kept"]
    assert (tmp_path / "twice.txt").read_bytes() == b"grilsegrilse"


@pytest.mark.parametrize("name", ["twice.txt", ".steps/second.json"])
@pytest.mark.parametrize("content", [None, b"edited", b"[]"])
def test_a_missing_or_altered_file_is_made_again(run, tmp_path, name, content):
    run()
    (tmp_path / name).unlink()
    if content:
        (tmp_path / name).write_bytes(content)
    assert states(run()) == ["kept", "done", "kept"]
    assert (tmp_path / "twice.txt").read_bytes() == b"salmonsalmon"


def test_a_stopped_run_goes_on_where_it_was(run):
    with pytest.raises(KeyboardInterrupt):
        run(apart=KeyboardInterrupt())
    assert states(run()) == ["kept", "kept", "done"]


@pytest.mark.parametrize(
    ("fault", "state", "code"),
    [
        (SalmonError("No data.", code="no-values"), "failed", "no-values"),
        (MemoryError("No data."), "failed", "step-crashed"),
        (SkippedError("No data."), "skipped", None),
    ],
)
def test_a_failure_removes_older_output_and_stops_only_what_needs_it(
    run, tmp_path, fault, state, code
):
    run()
    results = run("grilse", fault)
    assert states(results) == [state, "skipped", "kept"]
    assert results["first"].code == code and "No data." in results["first"].reason
    assert sorted(path.name for path in tmp_path.iterdir()) == [".steps", "apart.txt"]
    assert states(run("grilse")) == ["done", "done", "kept"]


def test_steps_that_are_dropped_take_their_own_files_and_no_others(tmp_path):
    folder = tmp_path / "out"
    (folder / ".steps").mkdir(parents=True)
    for path in (tmp_path / "outside.txt", folder / "made.txt", folder / "my notes.txt"):
        path.touch()
    record = {"files": {"made.txt": None, "../outside.txt": None}}
    (folder / ".steps" / "old.json").write_text(json.dumps(record))
    steps.forget_others(folder, ["new"])
    assert sorted(path.name for path in tmp_path.rglob("*.*") if path.is_file()) == [
        "my notes.txt",
        "outside.txt",
    ]


def test_the_time_left_follows_the_pace_so_far():
    told, time = [], [0.0]
    clock = Clock(told.append, now=lambda: time[0])
    clock.expect({"short": 30, "long": 90})
    clock.start("short", "Short")
    time[0] = 15
    clock.say("Half way")
    time[0] = 90
    clock.finish("short", "Short", "done", None)  # the pace is now (90 + 30) / (30 + 30) = 2
    clock.start("long", "Long")
    time[0] = 1000
    clock.say("Overdue")
    clock.finish("long", "Long", "done", None)
    assert [now.seconds_left for now in told] == pytest.approx([120, 105, 180, 180, 910 / 9, 0])
    assert [now.fraction for now in told] == pytest.approx([0, 0.125, 0.25, 0.25, 0.925, 1])


def test_the_time_left_takes_the_samplers_own_count():
    told, time = [], [0.0]
    clock = Clock(told.append, now=lambda: time[0])
    clock.expect({"fit": 20, "advice": 10})
    clock.start("fit", "Fit")
    time[0] = 67
    clock.say(Sampling.after(60, 0.25))  # 180 s of sampling to go, and then 3 s
    assert told[-1].seconds_left == pytest.approx(183 + 10 * (250 + 30) / (20 + 30))
