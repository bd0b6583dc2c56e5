"""Writing a development to a folder, and running coqc on it. The library is compiled once."""

import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from prover.coq.coverage import NotCovered
from prover.coq.development import Development

LIBRARY = Path(__file__).parent / "library"
MODULES = (
    "Definitions",
    "Terms",
    "Loops",
    "Functions",
    "Compare",
    "Interpretation",
    "Values",
    "Attempts",
    "Soundness",
    "Narrowing",
    "Reading",
    "Innermost",
    "Paths",
    "Contracts",
)
"""Each after those that it imports."""
PROJECT = "# Written by `prove check --coq`.\n-Q Prover Prover\n"
CLOSED = "Closed under the global context"
"""What `Print Assumptions` says of a theorem that rests on no axiom."""
REFUSALS = ('Unable to unify "true" with "false"', "an obligation is not proved")
"""What Coq says when a check comes out false, and when the arithmetic of contracts fails."""


class CoqMissing(Exception):
    def __init__(self) -> None:
        super().__init__(
            "there is no `coqc` on the PATH. On Debian or Ubuntu, `apt-get install coq` brings it; "
            "elsewhere, `opam install coq.8.16.1`"
        )


class CoqFailed(Exception):
    """There is no verdict on the proof: the folder cannot be used, or coqc did not get through."""


class CoqRejects(Exception):
    """The message says which lemma fails."""


def compile_development(
    development: Development,
    folder: Path,
    seconds: float | None = None,
    notify: Callable[[str], None] = lambda _: None,
) -> None:
    """Returns if Coq accepts the proof, without axioms. `seconds` limits each of its two files.

    Raises CoqMissing (once the files are written), CoqFailed, CoqRejects and NotCovered.
    """
    try:
        _write(folder, {"Problem.v": development.problem, "Proof.v": development.proof})
        install_library(folder, notify)
    except OSError as error:
        raise CoqFailed(f"{error.filename or folder}: {error.strerror}") from None
    _require(coqc(folder, "Problem.v", seconds))
    done = coqc(folder, "Proof.v", seconds)
    if done.returncode == 0 and done.stdout.strip() == CLOSED:
        return
    if not any(refusal in " ".join(done.stderr.split()) for refusal in REFUSALS):
        _require(done)
        raise CoqRejects(f"the proof rests on assumptions: {done.stdout.strip()}")
    if development.doubt:
        raise NotCovered(development.doubt)
    raise CoqRejects(f"a check of `{_failing(development.proof, done.stderr)}` in Proof.v fails")


def _write(folder: Path, files: dict[str, str]) -> None:
    project = folder / "_CoqProject"
    ours = project.is_file() and project.read_bytes().startswith(PROJECT.encode())
    if not ours and folder.is_dir() and any(folder.iterdir()):
        raise CoqFailed(f"{folder} is not empty, and holds no earlier development")
    folder.mkdir(parents=True, exist_ok=True)
    listing = [*(f"Prover/{name}.v" for name in MODULES), *files]
    project.write_text(PROJECT + '-Q . ""\n' + "\n".join(listing) + "\n")
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
        (folder / name).with_suffix(".vo").unlink(missing_ok=True)


def install_library(folder: Path, notify: Callable[[str], None] = lambda _: None) -> None:
    """Put the sources into folder/Prover, with what coqc makes of them."""
    target = folder / "Prover"
    target.mkdir(exist_ok=True)
    for name in MODULES:
        shutil.copyfile(LIBRARY / f"{name}.v", target / f"{name}.v")
    cache = _cache()
    with suppress(OSError):
        return _copy_compiled(cache, target)
    notify("Compiling the Coq library. Later checks will find it in the cache.")
    for name in MODULES:
        _require(coqc(folder, f"Prover/{name}.v"))
    with suppress(OSError):  # Without a cache, the next check is slower but just as good.
        cache.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache.parent) as scratch:
            (staged := Path(scratch) / "library").mkdir()
            _copy_compiled(target, staged)
            shutil.rmtree(cache, ignore_errors=True)
            staged.rename(cache)


def _copy_compiled(source: Path, target: Path) -> None:
    for name in MODULES:
        shutil.copyfile(source / f"{name}.vo", target / f"{name}.vo")


def _cache() -> Path:
    """One folder for each pair of a library and an installation of Coq."""
    program = Path(_program()).resolve()
    digest = hashlib.sha256(os.fsencode(f"{program} {program.stat().st_mtime_ns}"))
    for name in MODULES:
        digest.update((LIBRARY / f"{name}.v").read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(home) / "prover" / "coq" / digest.hexdigest()[:24]


def _program() -> str:
    program = shutil.which("coqc")
    if program is None:
        raise CoqMissing
    return os.path.abspath(program)


def coqc(folder: Path, file: str, seconds: float | None = None) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            [_program(), "-q", "-noglob", "-Q", "Prover", "Prover", file],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        raise CoqFailed(f"coqc did not finish {file} in {seconds:g} s") from None
    except OSError as error:
        raise CoqFailed(f"coqc cannot be run: {error.strerror}") from None


def _require(done: subprocess.CompletedProcess[str]) -> None:
    if done.returncode:
        detail = done.stderr.strip()[-1000:] or f"status {done.returncode}"
        raise CoqFailed(f"coqc stopped on {done.args[-1]}: {detail}")


def _failing(proof: str, errors: str) -> str:
    line = int(re.findall(r'File "[^"]*", line (\d+)', errors)[-1])
    before = "\n".join(proof.split("\n")[:line])
    return str(re.findall(r"(?:Lemma|Instance|Theorem) (\w+)", before)[-1])
