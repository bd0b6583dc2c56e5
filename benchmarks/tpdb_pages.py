"""The pages on TPDB's conditional systems and on its two unconditional sets."""

from collections.abc import Callable, Iterable, Mapping

from benchmarks import conflicts
from benchmarks.answers import Answer, Measurement
from benchmarks.conflicts import coarse, table_class
from benchmarks.coq_marks import LEGEND, coq_figures
from benchmarks.markdown import SETTLED, Page, cell, share, table
from benchmarks.suites import Table
from prover.batch.rows import is_settled
from prover.batch.totals import Summary
from prover.kernel.growth import INFINITE, Growth, polynomial

SOURCE = "The problems are from the Termination Problem Database (TermCOMP/TPDB-ARI)."
NO_TABLE = "There was no reference table, so nothing is compared with one."

CONSTRUCTOR_SYSTEMS = "left-linear constructor systems (strong CCTRSs without conditions)"
OTHER_SYSTEMS = "systems with defined symbols inside left-hand sides, from the files"
CATEGORIES = {
    "runtime": ("Runtime complexity of constructor systems", CONSTRUCTOR_SYSTEMS),
    "derivational": ("Derivational complexity of constructor systems", CONSTRUCTOR_SYSTEMS),
    "innermost": ("Innermost runtime complexity", "systems, some with rules of cost 0,"),
    "runtime-wide": ("Runtime complexity of other systems", OTHER_SYSTEMS),
    "derivational-wide": ("Derivational complexity of other systems", OTHER_SYSTEMS),
}
"""For each set, its title and what its problems are."""

CONDITIONAL_COLUMNS = """\
| Column | Source |
|---|---|
| Expected | The true class of crc. It is model-labelled, from the rules and their exact values \
for small n. `open`: not known. |
| Terminates | Operational termination, by the best answer of the Termination Competition 2024 \
(TermCOMP/starexec-master). |
| Prototype | The upper bound of a small prototype: Recipe C, one size, fixed constructor weights. |
| AProVE | AProVE's upper bound on Ξ(R), with every rule counted and no replacement map: 20 s, \
one core, without KoAT and CoFloCo. |"""

PAPER_TABLE = """\
The paper's experiment ran TcT on Ξ(R), for the 57 strong CCTRSs of TPDB 10.3 and five examples. \
It bounded 29 of these 62: 16 by O(1), 10 by O(n) and 3 by O(n^2)."""


def count(answers: Iterable[Answer], test: Callable[[Answer], object]) -> int:
    return sum(bool(test(answer)) for answer in answers)


def by_class(answers: Iterable[Answer]) -> str:
    return table(
        ["Answer", "Problems", "Settled"],
        (line[:3] for line in Summary(a.row for a in answers).classes()),
    )


def _counts(groups: Mapping[str, list[Answer]]) -> str:
    tests: dict[str, Callable[[Answer], object]] = {
        "Problems": lambda a: True,
        "Upper bound": lambda a: a.row["upper"],
        "of these exponential": lambda a: a.upper.kind == "exponential",
        "Infinite": lambda a: a.lower == INFINITE,
        "Upper bound or infinite": lambda a: a.proved,
        "Settled": lambda a: is_settled(a.row),
        "Out of time, with neither": lambda a: a.row["status"] == "timeout",
    }
    counts = ([label, *(count(g, test) for g in groups.values())] for label, test in tests.items())
    return table(["", *groups], counts)


def conditional_innermost_page(run: Measurement) -> Page:
    about = (
        f"{SOURCE} They are the files of `TRS_Conditional`, and the bounds are on their innermost "
        f"runtime complexity. {SETTLED}"
    )
    known = run.suite.reference()
    title = "Conditional systems under innermost evaluation"
    page = Page(title, about if known else f"{about} {NO_TABLE}", [run])
    for name, answer in run.answers.items():
        cells = known.get(name, {})
        page.flag(run, name, conflicts.innermost_with_conditional_table(answer, cells))
    answers = list(run.answers.values())
    inside = [a for a in answers if a.row["system"] in conflicts.CCTRS]
    others = [a for a in answers if a.row["system"] not in conflicts.CCTRS]
    refused = [n for n, a in run.answers.items() if a.row["status"] in ("unsupported", "invalid")]
    page.figures = _counts({"All": answers, "CCTRSs": inside, "Others": others})
    page.figures += f"\n\nRefused: {', '.join(refused) or 'none'}."
    page.sections["By class"] = by_class(answers)
    page.sections["Problems"] = table(
        ["Problem", "System", "Answer", "s"],
        ([page.mark(name), a.row["system"] or "", *cell(a)] for name, a in run.answers.items()),
    )
    return page


def conditional_page(runs: Mapping[str, Measurement]) -> Page:
    known = next(iter(runs.values())).suite.reference()
    about = f"{SOURCE} They are the files of `TRS_Conditional`. {SETTLED}"
    if "conditional-xtc" in runs:
        about += " Their twins in XTC are from TermCOMP/TPDB."
    page = Page("Conditional systems", about if known else f"{about} {NO_TABLE}", [*runs.values()])
    crc, cdc, xtc = (
        runs[name].answers if name in runs else {}
        for name in ("conditional-crc", "conditional-cdc", "conditional-xtc")
    )
    for run in runs.values():
        goal = "derivational" if run.answers is cdc else "runtime"
        for name, answer in run.answers.items():
            page.flag(
                run, name, conflicts.with_conditional_table(answer, known.get(name, {}), goal)
            )
            if run.answers is cdc and name in crc:
                page.flag(run, name, conflicts.between_goals(crc[name], answer))
            if run.answers is xtc and name in crc:
                page.flag(run, name, conflicts.with_twin(crc[name], answer))

    groups = {
        f"{goal}, {label}": [a for a in answers.values() if a.row["system"] == kind]
        for kind, label in [("strong-cctrs", "strong"), ("cctrs", "other CCTRSs")]
        for goal, answers in [("crc", crc), ("cdc", cdc)]
        if answers
    }
    page.figures = _counts(groups)
    if checks := _conditional_checks(crc, xtc, known):
        page.figures += "\n\n" + table(["For crc", "Problems", "Exceptions"], checks)

    if coq := coq_figures(groups.get("crc, strong", [])):
        page.figures += "\n\n" + table(["For crc", "Strong CCTRSs"], coq)
        page.about += f" {LEGEND}"

    for label, answers in groups.items():
        if label.endswith("strong"):
            page.sections[f"By class: {label} CCTRSs"] = by_class(answers)
    page.sections["The paper's figures"] = PAPER_TABLE
    page.sections["Problems"] = _conditional_problems(page, crc, cdc, known)
    return page


def _conditional_checks(
    crc: Mapping[str, Answer], xtc: Mapping[str, Answer], known: Table
) -> list[list[str]]:
    def classes(column: str) -> list[tuple[str, Answer, Growth]]:
        cells = ((name, table_class(known[name][column])) for name in crc if name in known)
        return [(name, crc[name], growth) for name, growth in cells if growth]

    expected = classes("expected")
    checks = {
        "Upper bound at least as good as the prototype's": {
            name: answer.upper <= growth for name, answer, growth in classes("prototype")
        },
        "Expected to be infinite, and proved so": {
            name: answer.lower == INFINITE
            for name, answer, growth in expected
            if growth == INFINITE
        },
        "Settled in the expected class": {
            name: is_settled(answer.row) and coarse(answer.upper) == coarse(growth)
            for name, answer, growth in expected
        },
        "Marked `open`, and now with an upper bound or infinite": {
            name: answer.proved
            for name, answer in crc.items()
            if known.get(name, {}).get("expected") == "open"
        },
        "The same answer from ARI and from XTC": {
            name: not any(conflicts.with_twin(crc[name], xtc[name])) for name in crc if name in xtc
        },
    }
    return [
        [label, share([*met.values()]), ", ".join(name for name in met if not met[name])]
        for label, met in checks.items()
        if met
    ]


def _conditional_problems(
    page: Page, crc: Mapping[str, Answer], cdc: Mapping[str, Answer], known: Table
) -> str:
    answers = {**cdc, **crc}
    header = ["Problem", "Strong", "crc", "s", "cdc", "s"]
    rows = []
    for name, answer in sorted(answers.items()):
        if kind := answer.row["system"]:
            strong = "yes" if kind == "strong-cctrs" else "no"
            rows.append([page.mark(name), strong, *cell(crc.get(name)), *cell(cdc.get(name))])
            if name in known:
                aprove = conflicts.aprove_upper(known[name])
                rows[-1] += [known[name][key] for key in ("expected", "terminates", "prototype")]
                rows[-1].append(f"n^{aprove.degree}" if aprove else "")
    refused = sorted(name for name, answer in answers.items() if not answer.row["system"])
    header += ["Expected", "Terminates", "Prototype", "AProVE"] if known else []
    parts = [CONDITIONAL_COLUMNS] if known else []
    parts.append(table(header, rows))
    if refused:
        parts.append(f"Refused ({len(refused)}): {', '.join(map(page.mark, refused))}.")
    return "\n\n".join(parts)


def category_page(run: Measurement) -> Page:
    """For a set of one of the competition's categories."""
    known = run.suite.reference()
    title, kind = CATEGORIES[run.name]
    # Without its table, a set has every file of its category that its command takes.
    kind = kind if known or "--strong-only" in run.suite.flags else "the files"
    about = f"{SOURCE} They are {kind} of `{run.suite.folder}`. " + (
        "The reference table lists them: at most half of the files of their kind. The "
        "competition's bounds are the best of any tool in the Termination Competition 2024 "
        "(TermCOMP/starexec-master), under its own limits and hardware. `non-poly` is above every "
        "polynomial."
        if known
        else NO_TABLE
    )
    page = Page(title, about, [run])
    answers = {n: a for n, a in run.answers.items() if a.row["status"] != "unsupported" or known}
    for name, answer in answers.items():
        page.flag(run, name, conflicts.with_competition(answer, known.get(name, {})))

    ours = [(answer.lower, answer.upper) for answer in answers.values()]
    theirs = [
        (table_class(cells["lower"]) or polynomial(0), table_class(cells["upper"]) or INFINITE)
        for name in answers
        if (cells := known.get(name))
    ]
    tests: dict[str, Callable[[Growth, Growth], bool]] = {
        "Problems": lambda lower, upper: True,
        "Polynomial upper bound": lambda lower, upper: upper.kind == "polynomial",
        "Exponential upper bound": lambda lower, upper: upper.kind == "exponential",
        "Finite upper bound beyond these": lambda lower, upper: upper.kind == "finite",
        "Lower bound, linear or higher": lambda lower, upper: lower > polynomial(0),
        "of these non-polynomial": lambda lower, upper: lower.kind != "polynomial",
        "Same degree on both sides": lambda lower, upper: (
            lower == upper and upper.kind == "polynomial"
        ),
    }
    columns = {"This prover": ours} | ({"Competition": theirs} if known else {})
    page.figures = table(
        ["", *columns],
        (
            [label, *(sum(test(*pair) for pair in pairs) for pairs in columns.values())]
            for label, test in tests.items()
        ),
    )
    refuted = [
        name
        for name, answer in answers.items()
        if answer.is_coq_checked and conflicts.undercuts(answer, known.get(name, {}))
    ]
    if refuted:
        page.sections["Where the competition is wrong"] = (
            f"Its lower bound lies above an upper bound that Coq has checked: {', '.join(refuted)}."
        )
    page.sections["By class"] = f"{SETTLED}\n\n{by_class(answers.values())}"
    page.sections["Problems"] = table(
        ["Problem", "Answer", "s", *(["Competition: lower", "upper"] if known else [])],
        (
            [page.mark(name), *cell(answer)]
            + [known[name][side] for side in ("lower", "upper") if name in known]
            for name, answer in answers.items()
        ),
    )
    return page
