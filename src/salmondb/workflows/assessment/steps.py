"""Steps that remember what they made, so that a second run redoes only what has changed.

A finished step leaves a record in `.steps/`: a key made from its inputs, and the hash of each of
its files. It is kept if the key is the same and the files are as it left them.
"""

import json
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any, Literal

from salmondb.schemas.findings import SalmonError
from salmondb.warehouse.hashes import sha256
from salmondb.workflows.as_json import plain
from salmondb.workflows.assessment.clock import Clock
from salmondb.workflows.folders import partial_of, remove_file, write_file

RECORDS = ".steps"
State = Literal["done", "kept", "skipped", "failed"]


class SkippedError(Exception):
    """A step has nothing to do, or must not go on. The message says why."""


@dataclass(frozen=True)
class Made:
    """What a step made. Files are named from the step's folder, with forward slashes."""

    files: Mapping[str, bytes] = field(default_factory=dict)
    facts: Any = None  # for later steps; stored as JSON
    written: Sequence[str] = ()  # files that the step has written itself


@dataclass(frozen=True)
class Result:
    title: str
    state: State
    reason: str | None = None  # why it was skipped, or failed
    code: str | None = None  # of the error that made it fail
    key: str | None = None
    files: Mapping[str, str] = field(default_factory=dict)  # each file's hash
    facts: Any = None
    seconds: float = 0.0

    @property
    def finished(self) -> bool:
        return self.state in ("done", "kept")


@dataclass(frozen=True)
class Work:
    """What a running step is given."""

    results: Mapping[str, Result]  # of the steps that it needs or uses, by name
    earlier: Any  # its own facts from an earlier run whose files are untouched, or None
    say: Callable[[str], None]


@dataclass(frozen=True)
class Step:
    name: str
    title: str
    folder: Path
    make: Callable[[Work], Made]
    inputs: Any  # all that the result depends on, besides other steps
    seconds: float  # how long it usually takes
    needs: Sequence[str] = ()  # steps that must have finished
    uses: Sequence[str] = ()  # steps whose results it reads, however they ended


def digest(value: Any) -> str:
    return sha256(json.dumps(plain(value), sort_keys=True).encode())


def run(steps: Sequence[Step], clock: Clock) -> dict[str, Result]:
    """Run the steps in order. One that fails stops only those that need it."""
    earlier = {step.name: _untouched(step) for step in steps}
    likely_kept: dict[str, Result] = {}
    for step in steps:
        if kept := _kept(step, earlier[step.name], likely_kept):
            likely_kept[step.name] = kept
    clock.expect({step.name: step.seconds for step in steps if step.name not in likely_kept})

    results: dict[str, Result] = {}
    for step in steps:
        result = _kept(step, earlier[step.name], results)
        if result is None:
            clock.start(step.name, step.title)
            started = time.monotonic()
            result = _make(step, earlier[step.name], results, clock.say)
            result = replace(result, seconds=time.monotonic() - started)
        results[step.name] = result
        clock.finish(step.name, step.title, result.state, result.reason)
    return results


def forget_others(folder: Path, names: Iterable[str]) -> None:
    """Remove what earlier runs made in any step but these."""
    for name in {record.stem for record in (folder / RECORDS).glob("*.json")} - set(names):
        _forget(folder, name)


def has_same_inputs(step: Step) -> bool:
    """Whether a step's earlier output may still hold, which depends on the steps before it too."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads(_record_of(step.folder, step.name).read_bytes())
        return bool(record["inputs"] == digest(step.inputs))
    return False


def recorded_files(folder: Path) -> dict[str, str | None]:
    """The files of all earlier steps, with the hash of each that was finished."""
    files: dict[str, str | None] = {}
    for record in (folder / RECORDS).glob("*.json"):
        files |= _files_in(record)
    return files


def set_edits_aside(folder: Path, hashes: Mapping[str, str | None]) -> list[str]:
    """Rename the files that someone has changed, which a run would replace. Gives the new names."""
    folder, renamed = folder.resolve(), []
    for name, hash in sorted(hashes.items()):
        path = (folder / name).resolve()
        if hash and folder in path.parents and path.is_file() and sha256(path.read_bytes()) != hash:
            free = (path.with_stem(f"{path.stem}-edited-{number}") for number in count(1))
            aside = write_file(next(new for new in free if not new.exists()), path.read_bytes())
            try:
                remove_file(path)
            except SalmonError:  # it is open in Excel, and the next run would copy it again
                remove_file(aside)
                raise
            renamed.append(aside.relative_to(folder).as_posix())
    return renamed


def _files_in(record: Path) -> dict[str, str | None]:
    try:
        return dict(json.loads(record.read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _key(step: Step, results: Mapping[str, Result]) -> str:
    before = [results[name] for name in (*step.needs, *step.uses)]
    return digest([step.inputs, [(r.reason, r.files, r.facts) for r in before]])


def _kept(step: Step, earlier: Result | None, results: Mapping[str, Result]) -> Result | None:
    known = all(name in results for name in (*step.needs, *step.uses))
    return earlier if earlier and known and earlier.key == _key(step, results) else None


def _make(
    step: Step, earlier: Result | None, results: Mapping[str, Result], say: Callable[[str], None]
) -> Result:
    given = {name: results[name] for name in (*step.needs, *step.uses)}
    try:
        for name in step.needs:
            if not results[name].finished:
                raise SkippedError(f"It needs the step “{results[name].title}”.")
        made = step.make(Work(given, earlier.facts if earlier else None, say))
    except SkippedError as skipped:
        result = Result(step.title, "skipped", str(skipped))
    except SalmonError as error:
        result = Result(step.title, "failed", str(error), error.code)
    except Exception as error:  # even a fault in one model's code must not lose the others' work
        reason = f"It stopped unexpectedly ({type(error).__name__}: {error})."
        result = Result(step.title, "failed", reason, "step-crashed")
    else:
        return _store(step, _key(step, results), made)
    _forget(step.folder, step.name)  # older output would pass for this run's
    return result


def _store(step: Step, key: str, made: Made) -> Result:
    names = [*made.files, *made.written]
    _forget(step.folder, step.name, but=names)
    # The names come first, so that a run that is killed now leaves no file unaccounted for.
    record = _record_of(step.folder, step.name)
    write_file(record, json.dumps({"files": dict.fromkeys(names)}))
    for name, content in made.files.items():
        write_file(step.folder / name, content)
    files = {name: sha256((step.folder / name).read_bytes()) for name in names}
    stored = {"key": key, "inputs": digest(step.inputs), "files": files, "facts": plain(made.facts)}
    write_file(record, json.dumps(stored))
    return Result(step.title, "done", key=key, files=files, facts=stored["facts"])


def _record_of(folder: Path, name: str) -> Path:
    return folder / RECORDS / f"{name}.json"


def _untouched(step: Step) -> Result | None:
    """A step's earlier result, if its record is whole and its files are as it left them."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        record = json.loads(_record_of(step.folder, step.name).read_bytes())
        hashes = record["files"].items()
        if all(sha256((step.folder / name).read_bytes()) == hash for name, hash in hashes):
            return Result(
                step.title, "kept", key=record["key"], files=record["files"], facts=record["facts"]
            )
    return None


def _forget(folder: Path, step: str, but: Sequence[str] = ()) -> None:
    """Remove a step's files, and then its record."""
    record = _record_of(folder, step)
    remove_files(folder, _files_in(record).keys() - but)
    remove_file(record)


def remove_files(folder: Path, names: Iterable[str]) -> None:
    """Remove files of a folder, any half-written copies of them, and the folders left empty."""
    folder = folder.resolve()
    for path in ((folder / str(name)).resolve() for name in names):
        if folder in path.parents:  # a record that came by mail could name any file
            remove_file(path)
            remove_file(partial_of(path))
            for parent in path.parents[: path.parents.index(folder)]:
                with suppress(OSError):
                    parent.rmdir()
