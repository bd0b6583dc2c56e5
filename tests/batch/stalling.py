"""A technique that never ends."""

import threading


def search(task):
    threading.Event().wait()
    yield from ()
