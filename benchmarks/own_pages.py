"""The pages on problems/, and on the paper's examples among them."""

import shutil
from collections.abc import Mapping
from pathlib import Path

from benchmarks import conflicts
from benchmarks.answers import Answer, Measurement
from benchmarks.conflicts import Rank, rank
from benchmarks.coq_marks import LEGEND, coq_figures
from benchmarks.markdown import SETTLED, Page, cell, share, table
from benchmarks.suites import PAPER, ROOT
from prover.batch.rows import FILES, answer_label, bounds, class_label, is_settled

PROOFS = "proofs"
PAPER_TITLE = (
    "Kop, Middeldorp and Sternagel, *Complexity of Conditional Term Rewriting*, LMCS 13(1:6), 2017"
)


def truth(answer: Answer) -> tuple[str, Rank] | None:
    path = ROOT / answer.row["problem"]
    return (
        conflicts.stated_class(path.read_text("utf-8"), answer.row["goal"])
        if path.exists()
        else None
    )


def flag_against_truth(page: Page) -> None:
    for run in page.measurements:
        for name, answer in run.answers.items():
            if stated := truth(answer):
                page.flag(run, name, conflicts.with_true_class(answer, stated[1]))


def problems_page(runs: Mapping[str, Measurement]) -> Page:
    about = (
        "The files of `problems/`. The true class is the one that a file states in its comment. "
        f"Unless the paper gives it, it is model-labelled. {SETTLED}"
    )
    page = Page("Guarded programs", about, [*runs.values()])
    flag_against_truth(page)
    figures = []
    header = ["Problem"]
    rows: dict[str, list[str]] = {}
    names = sorted({name for run in runs.values() for name in run.answers})
    for run in runs.values():
        goal, answers = run.name.rpartition("-")[2], run.answers.values()
        stated = [(answer, label[1]) for answer in answers if (label := truth(answer))]
        figures.append(
            [
                goal,
                share([answer.proved for answer in answers]),
                share([is_settled(answer.row) for answer in answers]),
                share([a.proved and rank(a.upper) == r for a, r in stated]),
                share([rank(answer.lower) == true for answer, true in stated]),
            ]
        )
        header += [f"True {goal}", "Proved", "s"]
        for name in names:
            answer = run.answers.get(name)
            label = truth(answer) if answer else None
            rows.setdefault(name, [page.mark(name)]).extend(
                [label[0] if label else "", *cell(answer)]
            )
    columns = [
        "Upper bound or infinite",
        "Settled",
        "True class from above",
        "True class from below",
    ]
    page.figures = table(["", *columns], figures)
    if "problems-crc" in runs and (coq := coq_figures([*runs["problems-crc"].answers.values()])):
        page.figures += "\n\n" + table(["For crc", "Problems"], coq)
        page.about += f" {LEGEND}"
    page.sections["Problems"] = table(header, rows.values())
    return page


def paper_page(runs: Mapping[str, Measurement], out: Path) -> Page:
    """Also copies the proofs of the default strategies to `out`."""
    about = f"The examples of {PAPER_TITLE}. Every bound and proof here was found by search."
    page = Page("The paper's examples", about, [*runs.values()])
    flag_against_truth(page)

    def upper(run: str, name: str) -> str:
        answer = runs[run].answers.get(name) if run in runs else None
        return (class_label("O", bounds(answer.row)[1]) or "none") if answer else ""

    figures, proofs = [], []
    for name in PAPER:
        for goal in ("crc", "cdc"):
            run = runs.get(f"problems-{goal}")
            answer = run and run.answers.get(name)
            best = answer_label(answer.row) if answer else ""
            recipes = [upper(f"recipe-{recipe}-{goal}", name) for recipe in "abc"]
            figures.append([page.mark(name), goal, *recipes, best])
            if run and answer:
                bound = f"`{answer.row['bound']}`" if answer.row["bound"] else ""
                proofs.append([name, goal, bound, _copy(run, answer, out, f"{name}-{goal}")])
    header = ["System", "Goal", "Recipe A", "Recipe B", "Recipe C", "Default strategy"]
    page.figures = table(header, figures)
    page.sections["Proofs"] = table(["System", "Goal", "At most", "Proof"], proofs)
    return page


def _copy(run: Measurement, answer: Answer, out: Path, stem: str) -> str:
    """Gives the links."""
    (out / PROOFS).mkdir(exist_ok=True)
    links = []
    for kind, word in [("proof", "text"), ("html", "HTML"), ("certificate", "certificate")]:
        target = f"{PROOFS}/{stem}{Path(FILES[kind]).suffix}"
        (out / target).unlink(missing_ok=True)
        if answer.row[kind]:
            shutil.copyfile(run.folder / answer.row[kind], out / target)
            links.append(f"[{word}]({target})")
    return ", ".join(links)
