"""Take out each check of the kernel in turn, and see whether a test fails.

    python -m tests.differential.checks prover/kernel/lower tests/lower tests/differential

A check is a `raise Rejected(name, …)`. If it has several reasons, as in `if a or b`, or is raised
under several names, each counts by itself. One run of the tests shows which of them reach which
check, and only those are run again without it. Tests that check in another process are not seen.
"""

import ast
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib.machinery import PathFinder, SourceFileLoader
from pathlib import Path

import click
import pytest


@dataclass(frozen=True)
class Check:
    file: Path
    line: int
    """Of the raise statement."""
    name: str | None
    """None if it is computed, and no test has shown what it may be."""
    reason: int | None = None
    """Which of several."""
    text: str = ""


def checks_in(file, names):
    """`names` has the names under which each line was seen to reject."""
    for statement, reasons in _rejections(ast.parse(file.read_text(encoding="utf-8"))):
        line, name = statement.lineno, statement.exc.args[0]
        own = [name.value] if isinstance(name, ast.Constant) else names.get(line) or [None]
        for name in sorted(own):
            if reasons:
                for i, reason in enumerate(reasons.values):
                    yield Check(file, line, name, i, ast.unparse(reason))
            else:
                yield Check(file, line, name)


def without(check):
    """The syntax tree of its file, with the check taken out."""
    tree = ast.parse(check.file.read_text(encoding="utf-8"))
    statement, reasons = next(r for r in _rejections(tree) if r[0].lineno == check.line)
    if check.reason is not None:
        # The operand is still evaluated, as it may bind a name.
        neutral = ast.Constant(isinstance(reasons.op, ast.And))
        pair = ast.Tuple([reasons.values[check.reason], neutral], ast.Load())
        reasons.values[check.reason] = ast.Subscript(pair, ast.Constant(1), ast.Load())
        return ast.fix_missing_locations(tree)

    class Skip(ast.NodeTransformer):
        def visit_Raise(self, node):
            other = ast.Compare(statement.exc.args[0], [ast.NotEq()], [ast.Constant(check.name)])
            return ast.If(other, [node], []) if node is statement else node

    return ast.fix_missing_locations(Skip().visit(tree))


def _rejections(tree):
    """Each raise statement, with the `a or b` of `if a or b`, or that of `if not (a and b)`."""
    guards = {node.body[-1]: node.test for node in ast.walk(tree) if isinstance(node, ast.If)}
    for node in ast.walk(tree):
        match node:
            case ast.Raise(ast.Call(ast.Name("Rejected"), [_, *_])):
                match guards.get(node):
                    case (ast.BoolOp(ast.Or()) as reasons) | ast.UnaryOp(
                        ast.Not(), ast.BoolOp(ast.And()) as reasons
                    ):
                        yield node, reasons
                    case _:
                        yield node, None


class _Recorder:
    """A plugin for pytest."""

    def __init__(self):
        self.reached = {}
        """The tests, by (file, line, name)."""
        self.failed = []
        self.seconds = {}

    def pytest_runtest_logstart(self, nodeid):
        self.test = nodeid

    def pytest_runtest_logreport(self, report):
        self.seconds[report.nodeid] = self.seconds.get(report.nodeid, 0) + report.duration
        self.failed += [report.nodeid] * report.failed

    def run(self, *arguments):
        self.test = None
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        status = pytest.main(["-p", "no:cacheprovider", "--assert=plain", *arguments], [self])
        if status not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
            raise click.ClickException(f"pytest cannot run {' '.join(arguments[:5])}")
        return self


def _trace(tests):
    from prover.kernel.errors import Rejected

    recorder, plain = _Recorder(), Rejected.__init__

    def noting(self, name, *more):
        frame = sys._getframe(1)
        place = Path(frame.f_code.co_filename).resolve(), frame.f_lineno, name
        recorder.reached.setdefault(place, set()).add(recorder.test)
        plain(self, name, *more)

    Rejected.__init__ = noting
    return recorder.run(*tests)


def _run_without(check, tests):
    class Loader(SourceFileLoader):
        def get_code(self, fullname):
            return compile(without(check), self.path, "exec")

    class Finder(PathFinder):
        @classmethod
        def find_spec(cls, name, path=None, target=None):
            spec = super().find_spec(name, path, target)
            if spec is None or not spec.origin or Path(spec.origin).resolve() != check.file:
                return None
            spec.loader = Loader(name, spec.origin)
            return spec

    sys.meta_path.insert(0, Finder)
    return _Recorder().run("-x", *tests)


def _in_a_child(function, *arguments):
    """This process imports nothing of the prover, so each child imports it afresh."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(function, *arguments).result()


@click.command(help=__doc__)
@click.argument("source", type=click.Path(exists=True, path_type=Path, resolve_path=True))
@click.argument("tests", nargs=-1, required=True, type=click.Path(exists=True))
def main(source, tests):
    traced = _in_a_child(_trace, tests)
    for test in traced.failed:
        print(f"left out, as it fails with every check in place: {test}")
    total = missed = 0
    for file in sorted(source.rglob("*.py")) if source.is_dir() else [source]:
        names = {}
        for _, line, name in (place for place in traced.reached if place[0] == file):
            names.setdefault(line, []).append(name)
        for check in sorted(checks_in(file, names), key=lambda check: check.line):
            reaching = traced.reached.get((file, check.line, check.name), set())
            usable = sorted(reaching - {None, *traced.failed}, key=traced.seconds.get)
            failed = _in_a_child(_run_without, check, usable).failed if usable else []
            verdict = "noticed" if failed else "UNNOTICED" if usable else "UNREACHED"
            place = f"{os.path.relpath(file)}:{check.line}"
            print(f"{verdict:9}  {place} [{check.name or '?'}] {check.text}".rstrip(), flush=True)
            total, missed = total + 1, missed + (not failed)
    print(f"\nA test fails without {total - missed} of the {total} checks.")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
