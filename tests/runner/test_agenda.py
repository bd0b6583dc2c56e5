from prover.runner.agenda import Agenda
from tests.runner.script import attempt


def test_shares_hold_the_first_time_and_what_overran_shares_the_rest():
    agenda = Agenda({"upper": [attempt(share=0.1)] * 3}, timeout=100)
    given, left = [], 100
    for ending in ["out of time", "out of time", "failed", "out of time", "finished", "finished"]:
        turn = agenda.take("upper", left)
        spent = turn.seconds if ending == "out of time" else 0
        agenda.record(turn, ending, spent, "")
        given.append((turn.number, turn.seconds))
        left -= spent
    assert given == [(1, 10), (2, 10), (3, 10), (1, 40), (2, 20), (1, 40)]
    assert not agenda.waiting["upper"]
    assert [(t.ending, t.seconds) for t in agenda.tried] == [
        ("finished", 50),
        ("finished", 10),
        ("failed", 0),
    ]
