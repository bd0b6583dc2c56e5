"""The pages on sets that are run one process at a time: programs, Maude, REC, a busy machine."""

import re
import statistics
from collections.abc import Iterable, Mapping
from pathlib import Path

from benchmarks import conflicts
from benchmarks.answers import Answer, Measurement
from benchmarks.conflicts import coarse, rank, table_class
from benchmarks.markdown import SETTLED, Page, cell, share, table
from benchmarks.suites import BUSY, Table
from prover.batch.rows import answer_label, is_settled, parse_growth
from prover.kernel.growth import INFINITE

CLASSES = (
    "The true classes are model-labelled: `exp` is any single exponential, `beyond` is finite and "
    "above these, and `open` is not known. The true upper class is reached by an upper bound of "
    "that class, or by divergence where the class is `inf`. "
    f"{SETTLED} Times are for the whole process. A baseline is the median time of "
    '`python -c "import z3, lark"` in the same run.'
)
ABOUT = {
    "programs": (
        "Realistic programs",
        "Programs that the prover was developed on, and under `small/` their difficulties made "
        "small.",
    ),
    "held-out": (
        "Held-out programs",
        "The programs of `problems/programs/`. They were written before the techniques for such "
        "programs, and set aside while these were tuned.",
    ),
}
SMALL = "small/"


def median_time(answers: Iterable[Answer]) -> str:
    rows = [answer.row for answer in answers]
    seconds, baseline = (statistics.median(r[key] for r in rows) for key in ("seconds", "baseline"))
    return f"{seconds:.2f} s, {seconds / baseline:.1f} baselines"


def reaches(answer: Answer, label: str) -> bool:
    truth = table_class(label.removeprefix("≤"))
    if not answer.proved or truth is None:
        return False
    measure = coarse if label == "exp" else rank
    return measure(answer.upper) == measure(truth) or (label[0] == "≤" and answer.upper < truth)


def small_table(folder: Path) -> Table:
    """The right answers for small/, from the table in the folder's README.md."""
    readme = folder / "README.md"
    text = readme.read_text("utf-8") if readme.exists() else ""
    labels = {
        "Θ(1)": "n^0",
        "Θ(n)": "n^1",
        "Θ(n²)": "n^2",
        "O(n log n)": "≤nlogn",
        "Θ(2^n)": "2^n",
        "Θ(3^n)": "3^n",
        "exponential": "exp",
        "∞": "inf",
    }
    found = {}
    for name, *cells in re.findall(r"^\| `(\w+)` \|([^|]*)\|([^|]*)\|", text, re.MULTILINE):
        innermost, full = (words.partition(",")[0].strip() for words in cells)
        full = innermost if full == "the same" else full
        found[SMALL + name] = {"innermost": labels.get(innermost, ""), "full": labels.get(full, "")}
    return found


def programs_page(runs: Mapping[str, Measurement]) -> Page:
    suite = next(iter(runs.values())).suite
    known = suite.reference() | small_table(suite.home / suite.folder)
    title, about = ABOUT[suite.page]
    page = Page(title, f"{about} {CLASSES}", [*runs.values()])
    models = {run.name.rpartition("-")[2]: run for run in runs.values()}

    def label(name: str, model: str) -> str:
        return known.get(name, {}).get(model, "")

    figures = []
    for model, run in models.items():
        for name, answer in run.answers.items():
            page.flag(run, name, conflicts.with_label(answer, label(name, model)))
        for small in (False, True):
            own = {n: a for n, a in run.answers.items() if n.startswith(SMALL) == small}
            if small:
                own = {name: answer for name, answer in own.items() if label(name, model)}
            if own:
                figures.append(
                    [
                        f"{model}, {SMALL}" if small else model,
                        share([answer.proved for answer in own.values()]),
                        share([reaches(answer, label(n, model)) for n, answer in own.items()]),
                        share([is_settled(answer.row) for answer in own.values()]),
                        median_time(own.values()),
                    ]
                )
    columns = ["Upper bound or infinite", "True upper class", "Settled", "Median time"]
    page.figures = table(["", *columns], figures)
    names = {name for run in runs.values() for name in run.answers}
    rows = []
    for name in sorted(names, key=lambda name: (name.startswith(SMALL), name)):
        rows.append([page.mark(name)])
        for model, run in models.items():
            rows[-1] += [label(name, model), *cell(run.answers.get(name))]
    header = [heading for model in models for heading in (f"True, {model}", "Proved", "s")]
    page.sections["Problems"] = table(["Problem", *header], rows)
    return page


def maude_page(run: Measurement) -> Page:
    about = (
        "Maude modules, each asked about one operator. The samples are rewrite counts that Maude "
        f"3.5.1 reported for some sizes, and no explicit bound may lie below one. {CLASSES}"
    )
    page, known = Page("Maude modules", about, [run]), run.suite.reference()
    rows, both = [], []
    for name, answer in run.answers.items():
        cells = known.get(name, {})
        truth = cells.get("truth", "")
        samples = re.findall(r"(\d+):(\d+)", cells.get("samples", ""))
        page.flag(run, name, conflicts.with_label(answer, truth))
        page.flag(run, name, conflicts.with_samples(answer, {int(n): int(k) for n, k in samples}))
        both.append((answer, truth))
        operator = f"`{cells['operator']}`" if cells else ""
        rows.append([page.mark(name), operator, cells.get("level", ""), truth, *cell(answer)])
    divergent = [answer for answer, truth in both if truth == "inf"]
    figures = {
        "Upper bound": share([bool(answer.row["upper"]) for answer, _ in both]),
        "True upper class": share([reaches(*pair) for pair in both]),
        "Settled": share([is_settled(answer.row) for answer, _ in both]),
        "Divergent, and not bounded": share([not answer.row["upper"] for answer in divergent]),
        "Divergent, and proved so": share([answer.lower == INFINITE for answer in divergent]),
        "Median time": median_time(run.answers.values()),
    }
    page.figures = table(["", "Modules"], figures.items())
    page.sections["Problems"] = table(["Module", "Operator", "Level", "True", "Proved", "s"], rows)
    return page


def rec_page(run: Measurement) -> Page:
    about = (
        "Specifications of the Rewrite Engines Competition, by Hubert Garavel and others, as "
        "MERCorg/merc has them. A defined symbol counts once for each file that has or includes "
        "it. Memory is the peak of the resident memory of all processes together, sampled five "
        "times a second."
    )
    page = Page("REC specifications", about, [run])

    def answered(answer: Answer) -> list[bool]:
        return [
            bool(own["upper"]) or parse_growth(own["lower"]) == INFINITE
            for own in answer.row.get("functions", {}).values()
        ]

    answers = run.answers.values()
    symbols = [outcome for answer in answers for outcome in answered(answer)]
    percent = f" ({sum(symbols) / len(symbols):.1%})" if symbols else ""
    heaviest = max(run.answers, key=lambda name: run.answers[name].row["megabytes"])
    figures = {
        "Files that were read": share([bool(answer.row["system"]) for answer in answers]),
        "Their defined symbols with an upper bound or infinite": share(symbols) + percent,
        "Files in which every symbol has one": share(
            [bool(answer.row["system"]) and all(answered(answer)) for answer in answers]
        ),
        "Peak memory": f"{run.answers[heaviest].row['megabytes']:.0f} MB, for {heaviest}",
        "Median time": median_time(answers),
    }
    page.figures = table(["", "Result"], figures.items())
    page.sections["Problems"] = table(
        ["File", "Symbols with an upper bound or infinite", "The whole", "s", "MB"],
        (
            [page.mark(name), share(answered(a)), *cell(a), f"{a.row['megabytes']:.0f}"]
            for name, a in run.answers.items()
        ),
    )
    return page


def busy_page(runs: Mapping[str, Measurement]) -> Page:
    about = (
        f"The files of `problems/`, alone and beside {BUSY} processes that only spin. Each must "
        "get the same classes both times, or the run with the weaker ones must say that time "
        "ran out."
    )
    page = Page("On a busy machine", about, [*runs.values()])
    alone, loaded = (
        runs[name].answers if name in runs else {} for name in ("busy-alone", "busy-loaded")
    )
    pairs = {name: (alone[name], loaded[name]) for name in alone if name in loaded}
    for name, pair in pairs.items():
        page.flag(runs["busy-loaded"], name, conflicts.under_load(*pair))
    same = {name for name, (a, b) in pairs.items() if answer_label(a.row) == answer_label(b.row)}
    others = [loaded[name] for name in pairs if name not in same]
    figures = {
        "The same classes": share([name in same for name in pairs]),
        "Of the others, out of time on the busy machine": share(
            [bool(answer.row.get("timed_out")) for answer in others]
        ),
    }
    page.figures = table(["", "Problems"], figures.items())
    page.sections["Problems"] = table(
        ["Problem", "Alone", "s", "Busy", "s", "Out of time"],
        (
            [page.mark(name), *cell(a), *cell(b), "yes" if b.row.get("timed_out") else ""]
            for name, (a, b) in pairs.items()
        ),
    )
    return page
