"""A technique that follows a script, and a command line whose strategy is made of such attempts.

python -m tests.runner.script PICKLED-STRATEGY ARGUMENTS...
"""

import os
import pickle
import re
import sys
import time
from pathlib import Path

from prover.runner.strategy import Attempt, Strategy
from prover.search.task import Found, OutOfTime, Stuck


def attempt(*steps, share=1.0):
    """Each step is the name of a function below, with its arguments."""
    steps = [step if isinstance(step, tuple) else (step,) for step in steps]
    return Attempt("script", "tests.runner.script", share, {"steps": steps})


def plan(upper=(), lower=()):
    return Strategy("scripted", tuple(upper), tuple(lower))


def search(task):
    for name, *args in task.options["steps"]:
        if outcome := globals()[name](task, *args):
            yield outcome


def found(task, proof):
    return Found(proof)


def stuck(task, symbols, rules, partial=None):
    return Stuck(symbols, rules, partial)


def remember(task, path):
    task.memory["visits"] = task.memory.get("visits", 0) + 1
    Path(path).write_text(str(task.memory["visits"]))


def once(task, path, name):
    """Take the step unless it has been taken before."""
    if not os.path.exists(path):
        Path(path).touch()
        globals()[name](task)


def note_time(task, path):
    Path(path).write_text(str(task.seconds_left()))


def give_up(task):
    raise OutOfTime


def note(task, path):
    """Leave the process id, what is known, and the system."""
    draft = Path(f"{path}.part")
    draft.write_bytes(pickle.dumps((os.getpid(), task.known(), task.system)))
    draft.rename(path)


def await_bound(task, side):
    while getattr(task.known(), side) is None:
        time.sleep(0.01)


def await_function(task, f):
    while f not in task.known().uppers:
        time.sleep(0.01)


def await_file(task, path):
    while not os.path.exists(path):
        time.sleep(0.01)


def use_share(task):
    while task.seconds_left():
        time.sleep(0.01)


def sleep(task):
    time.sleep(10_000)


def freeze(task):
    """Run in C for ages, holding the interpreter's lock."""
    re.match("(a*)*b", "a" * 100)


def solve_for_ever(task, path):
    """Real Z3, with no limit, on a problem that it cannot decide."""
    import z3

    x, y, z = z3.Ints("x y z")
    solver = z3.Solver()
    solver.add(x**3 + y**3 + z**3 == 114)
    note(task, path)
    while True:
        solver.check()


def throw(task):
    raise ZeroDivisionError("a slip")


def abort(task):
    os.abort()


def leave(task):
    sys.exit(0)


def devour(task):
    hoard = [bytearray(2**20) for _ in range(2000)]
    raise AssertionError(f"{len(hoard)} MB were allowed")


def devour_in_z3(task):
    import z3

    x, y = z3.BitVecs("x y", 1500)
    z3.Tactic("bit-blast")(x * y == 1)


def chatter(task):
    print("ended []", flush=True)
    os.write(1, b"found {}\n")


def misbehaving_solver(task, real, how, marker):
    """A real attempt, with a solver that stalls or fails on the run's first query only."""
    from importlib import import_module

    import z3

    def once(check):
        def checked(*args):
            if not os.path.exists(marker):
                Path(marker).touch()
                if how == "stall":
                    sleep(task)
                raise z3.Z3Exception("bad token")
            return check(*args)

        return checked

    for solver in (z3.Solver, z3.Optimize):
        solver.check = once(solver.check)
    own = type(task)(task.system, task.goal, real.options, task.deadline, task.known)
    return next(iter(import_module(real.module).search(own)), None)


if __name__ == "__main__":
    from prover.cli.main import main
    from prover.runner import strategy

    scripted = pickle.loads(Path(sys.argv.pop(1)).read_bytes())
    strategy.load_strategy = lambda source: scripted
    sys.argv.append("--strategy=scripted")
    main()
