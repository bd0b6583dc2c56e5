"""Short programs whose bounds need a fine argument. A slip in one often breaks just that."""

from functools import cache

from prover.formats import parse
from tests.differential.programs import LIBRARY

CLASSICS = {
    "a queue of two lists": """
        rev(nil, ys) -> ys    rev(cons(x, xs), ys) -> rev(xs, cons(x, ys))
        pop(pair(cons(x, xs), ys)) -> pair(xs, ys)
        pop(pair(nil, ys)) -> pair(zs, nil) | rev(ys, nil) -> cons(z, zs)
        run(0, u) -> u    run(s(x), pair(xs, ys)) -> run(x, pop(pair(xs, cons(0, ys))))""",
    "a counter in binary": """
        inc(e) -> i(e)    inc(o(x)) -> i(x)    inc(i(x)) -> o(inc(x))
        count(0, y) -> y    count(s(x), y) -> count(x, inc(y))""",
    "a repeated call that is amortised": """
        inc(e) -> i(e)    inc(o(x)) -> i(x)    inc(i(x)) -> o(inc(x))
        count(0, y) -> y
        count(s(x), y) -> count(x, o(z)) | inc(y) -> o(z)
        count(s(x), y) -> count(x, i(z)) | inc(y) -> i(z)""",
    "a scanner": """
        skip(e) -> e    skip(a(x)) -> skip(x)    skip(b(x)) -> b(x)
        words(e) -> 0    words(b(x)) -> words(x)    words(a(x)) -> s(words(y)) | skip(x) -> y""",
    "a span with a guard": """
        span(nil) -> pair(nil, nil)
        span(cons(x, xs)) -> pair(nil, cons(x, xs)) | zero(x) -> true
        span(cons(x, xs)) -> pair(cons(x, ys), zs) | zero(x) -> false, span(xs) -> pair(ys, zs)
        groups(nil) -> 0    groups(cons(x, xs)) -> s(groups(zs)) | span(xs) -> pair(ys, zs)""",
    "a stack that is emptied": """
        clear(0) -> 0    clear(s(x)) -> clear(x)
        run(e, y) -> y    run(a(x), y) -> run(x, s(y))    run(b(x), y) -> run(x, clear(y))""",
    "a logarithm": "log(s(0)) -> 0    log(s(s(x))) -> s(log(s(half(x))))",
    "halves on both sides": "f(s(0)) -> 0    f(s(s(x))) -> pair(f(s(half(x))), f(half(s(s(x)))))",
    "halves by a split": """
        split(0) -> pair(0, 0)    split(s(x)) -> pair(s(z), y) | split(x) -> pair(y, z)
        f(s(0)) -> s(0)    f(s(s(x))) -> plus(f(s(y)), f(s(z))) | split(x) -> pair(y, z)""",
    "a search in a balanced tree": """
        build(0) -> leaf    build(s(x)) -> node(y, y) | build(half(x)) -> y
        walk(leaf) -> 0    walk(node(x, y)) -> pair(walk(x), walk(y))
        f(x) -> walk(build(x))""",
    "a merge": """
        merge(nil, ys) -> ys    merge(cons(x, xs), nil) -> cons(x, xs)
        merge(cons(x, xs), cons(y, ys)) -> cons(x, merge(xs, cons(y, ys))) | le(x, y) -> true
        merge(cons(x, xs), cons(y, ys)) -> cons(y, merge(cons(x, xs), ys)) | le(x, y) -> false""",
    "a prefix and the rest": """
        take(e) -> e    take(a(x)) -> a(take(x))    take(b(x)) -> e
        drop(e) -> e    drop(a(x)) -> drop(x)    drop(b(x)) -> b(x)
        f(e) -> nil    f(b(x)) -> f(x)    f(a(x)) -> cons(take(x), f(drop(x)))""",
    "two filters": """
        low(e) -> e    low(a(x)) -> a(low(x))    low(b(x)) -> low(x)
        high(e) -> e    high(a(x)) -> high(x)    high(b(x)) -> b(high(x))
        f(e) -> e    f(a(x)) -> pair(f(low(x)), f(high(x)))    f(b(x)) -> f(x)""",
    "two filters by a comparison": """
        low(y, nil) -> nil    high(y, nil) -> nil
        low(y, cons(x, xs)) -> cons(x, low(y, xs)) | le(x, y) -> true
        low(y, cons(x, xs)) -> low(y, xs) | le(x, y) -> false
        high(y, cons(x, xs)) -> cons(x, high(y, xs)) | lt(y, x) -> true
        high(y, cons(x, xs)) -> high(y, xs) | lt(y, x) -> false
        f(nil) -> nil    f(cons(y, xs)) -> pair(f(low(y, xs)), f(high(y, xs)))""",
    "the greater of two": """
        top(0, y) -> y    top(s(x), 0) -> s(x)    top(s(x), s(y)) -> s(top(x, y))
        f(0, y) -> y    f(s(x), y) -> f(x, top(y, s(y)))""",
    "a row of maxima": """
        top(0, y) -> y    top(s(x), 0) -> s(x)    top(s(x), s(y)) -> s(top(x, y))
        zip(nil, ys) -> nil    zip(cons(x, xs), cons(y, ys)) -> cons(top(x, y), zip(xs, ys))
        f(0, xs) -> xs    f(s(x), xs) -> f(x, zip(xs, cons(x, xs)))""",
    "a swap of neighbours": """
        step(cons(x, cons(y, ys))) -> some(cons(y, cons(x, ys))) | le(x, y) -> false
        step(cons(x, ys)) -> some(cons(x, zs)) | step(ys) -> some(zs)
        sort(xs) -> sort(ys) | step(xs) -> some(ys)""",
    "a loop until a flag": """
        step(0) -> pair(false, 0)    step(s(x)) -> pair(true, x)
        loop(x) -> y | step(x) -> pair(false, y)
        loop(x) -> loop(y) | step(x) -> pair(true, y)""",
    "a loop until none": """
        next(nil) -> none    next(cons(x, xs)) -> some(xs)
        loop(xs) -> 0 | next(xs) -> none    loop(xs) -> s(loop(ys)) | next(xs) -> some(ys)""",
    "bubbling until sorted": """
        pass(e) -> pair(false, e)    pass(b(e)) -> pair(false, b(e))
        pass(a(x)) -> pair(u, a(y)) | pass(x) -> pair(u, y)
        pass(b(b(x))) -> pair(u, b(y)) | pass(b(x)) -> pair(u, y)
        pass(b(a(x))) -> pair(true, a(y)) | pass(b(x)) -> pair(u, y)
        sort(x) -> y | pass(x) -> pair(false, y)
        sort(x) -> sort(y) | pass(x) -> pair(true, y)""",
    "exclusive guards before the call": """
        f(0, y) -> true
        f(s(x), y) -> true | le(x, y) -> true, f(x, y) -> true
        f(s(x), y) -> true | le(x, y) -> false, f(x, y) -> true""",
    "two tests that exclude each other": """
        f(0, y) -> 0
        f(s(x), y) -> z | le(x, y) -> true, f(x, y) -> z
        f(s(x), y) -> z | lt(y, x) -> true, f(x, y) -> z""",
    "a guard that may answer either way": """
        f(0) -> 0
        f(s(x)) -> 0 | zero(either(x, 0)) -> true, f(x) -> s(y)
        f(s(x)) -> 0 | zero(either(x, 0)) -> false, f(x) -> y""",
    "a loop through an if": """
        f(x, y) -> if(lt(x, y), x, y)    if(true, x, y) -> s(f(s(x), y))    if(false, x, y) -> 0""",
    "a loop that counts down through an if": """
        f(x) -> if(zero(x), x)    if(false, x) -> f(p(x))    if(true, x) -> 0""",
    "a division": "div(0, s(y)) -> 0    div(s(x), s(y)) -> s(div(minus(x, y), s(y)))",
    "nested loops": """
        times(0, y) -> 0    times(s(x), y) -> plus(y, times(x, y))
        f(x) -> double(times(x, x))""",
    "rotations": """
        flat(leaf) -> leaf    flat(node(leaf, x)) -> node(leaf, flat(x))
        flat(node(node(x, y), z)) -> flat(node(x, node(y, z)))""",
    "a call that is copied": """
        dup(x) -> pair(x, x)    f(0) -> 0    f(s(x)) -> dup(f(x))""",
    "a call that a pattern binds": """
        f(0) -> pair(0, 0)    f(s(x)) -> pair(g(y), 0) | f(x) -> pair(y, z)
        g(x) -> x | x -> 0    g(x) -> x | x -> s(y)""",
    "a call that a guard copies": """
        max(x, y) -> y | le(x, y) -> true    max(x, y) -> x | le(x, y) -> false
        depth(leaf) -> 0    depth(node(x, y)) -> s(max(depth(x), depth(y)))""",
    "a counter that is tested before it has run": """
        f(x) -> 0 | zero(x) -> true    f(x) -> s(f(p(x))) | zero(x) -> false""",
    "a carry that goes two ways": """
        both(x) -> pair(p(x), p(x))    f(0, y) -> y
        f(s(x), y) -> pair(z, f(x, u)) | both(y) -> pair(z, u)""",
    "a list whose elements have not run": """
        all(0, y) -> nil    all(s(x), y) -> cons(double(y), all(x, y))
        keep(nil) -> nil
        keep(cons(x, xs)) -> keep(xs) | zero(x) -> true
        keep(cons(x, xs)) -> cons(x, keep(xs)) | zero(x) -> false
        f(x) -> keep(keep(all(x, x)))""",
    "a pair of calls that is taken apart twice": """
        two(x) -> pair(double(x), half(x))    first(pair(x, y)) -> x    second(pair(x, y)) -> y
        g(0, y) -> y    g(s(x), y) -> g(x, pair(second(y), first(y)))    f(x) -> g(x, two(x))""",
    "a stack that only a pop forces": """
        push(box(y)) -> box(s(y))    pop(box(s(y))) -> some(box(y))    pop(box(0)) -> none
        run(e, y) -> y    run(a(x), y) -> run(x, push(y))
        run(b(x), y) -> run(x, z) | pop(y) -> some(z)
        run(b(x), y) -> run(x, y) | pop(y) -> none""",
    "work that is handed down a line": """
        f(s(x), y, z, u) -> f(x, p(y), z, u) | zero(y) -> false
        f(x, s(y), z, u) -> f(x, y, p(z), u) | zero(u) -> true
        f(x, y, s(z), u) -> f(x, y, z, u)    f(x, y, z, s(u)) -> f(x, y, z, u)""",
    "a search with a list of visited keys": """
        has(x, nil) -> false
        has(x, cons(y, ys)) -> true | eq(x, y) -> true
        has(x, cons(y, ys)) -> has(x, ys) | eq(x, y) -> false
        next(x, nil) -> none
        next(x, cons(pair(y, z), ys)) -> some(z) | eq(x, y) -> true
        next(x, cons(pair(y, z), ys)) -> next(x, ys) | eq(x, y) -> false
        f(x, xs, ys) -> f(y, xs, cons(x, ys)) | has(x, ys) -> false, next(x, xs) -> some(y)""",
    "a call that is not copied": """
        first(pair(x, y)) -> x    f(0) -> 0    f(s(x)) -> first(pair(s(f(x)), pair(x, x)))""",
    "a helper that loops on other arguments": """
        down(0) -> 0    down(s(s(x))) -> down(x)    down(s(0)) -> down(s(0))
        f(x) -> down(double(x))""",
    "finitely many calls": """
        next(a) -> b    next(b) -> c    last(a) -> false    last(b) -> false    last(c) -> true
        f(x) -> f(next(x)) | last(x) -> false    f(x) -> x | last(x) -> true    g -> f(a)""",
    "a stuck call that is matched": """
        h(x) -> f(g(x))    f(g(x)) -> f(g(x))    g(0) -> 0""",
    "a stuck call that is counted": """
        h(0) -> 0    h(s(x)) -> g(h(x))    g(e) -> e
        f(g(x)) -> pair(f(x), f(x))    k(x) -> f(h(x))""",
    "a stuck call that hides a number": """
        g(x, true) -> 0    f(g(s(x), y)) -> f(g(x, y))    k(x, y) -> f(g(double(x), y))""",
    "an involution": """
        neg(neg(x)) -> x    neg(node(x, y)) -> node(neg(neg(neg(x))), neg(y))
        neg(leaf) -> leaf""",
    "associativity": "cat(cat(x, y), z) -> cat(x, cat(y, z))    f(s(x)) -> cat(f(x), e)",
    "a free generator": """
        any ->= 0    any ->= s(any)    f(0, y) -> 0    f(s(x), y) -> f(x, any)""",
    "a free swap": "f(s(x), y) -> f(x, y)    f(x, y) ->= f(y, x)    g(x) -> f(x, double(x))",
    "free doubling": """
        twice(0) ->= 0    twice(s(x)) ->= s(s(twice(x)))
        f(0) -> 0    f(s(x)) -> f(x)    g(x) -> f(twice(x))""",
}


@cache
def classics():
    systems = []
    for text in CLASSICS.values():
        helpers = [str(r).replace("→", "->") for r in LIBRARY.rules if _uses(text, r.lhs.symbol)]
        systems.append(parse(f"(VAR x y z u xs ys zs) (RULES {' '.join(helpers)} {text})"))
    return systems


def _uses(text, f):
    return f" {f}(" in text or f"({f}(" in text
