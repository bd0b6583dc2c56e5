"""Random well-sorted start terms, and the rewrites that real Maude makes on them.

The terms come from Maude's own declarations, and not from what the reader inferred.
"""

import random
import re
import sys
from typing import NamedTuple

from prover.rewriting.terms import App
from prover.workers import Pool

LITERALS = {
    "<Strings>": ['""', '"a"', '"b"', '"ab"'],
    "<Qids>": ["'a", "'b", "'c"],
    "<Floats>": ["0.0", "1.5", "-2.0"],
}


class Sample(NamedTuple):
    text: str
    size: int
    rewrites: int
    translated: App


def samples(path, system, functions, count, depth=4, seed=0):
    """For each of the functions, up to `count` start terms."""
    with Pool(2000) as pool:
        return pool.call(
            _samples, str(path), system, list(functions), count, depth, seed, fresh=started()
        )


def started():
    return "maude" in sys.modules


def _samples(path, system, functions, count, depth, seed):
    import maude

    maude.init(advise=False)
    maude.load(path)
    world = World(maude.getModule(system.origin.module), system, random.Random(seed))
    return {f: list(world.samples(f, count, depth)) for f in functions}


def counts(text, module, terms):
    """The rewrites of each term in a module, once Maude has read the text."""
    with Pool(2000) as pool:
        return pool.call(_counts, text, module, terms, fresh=started())


def _counts(text, module, terms):
    import maude

    maude.init(advise=False)
    maude.input(text)
    return [maude.getModule(module).parseTerm(term).reduce() for term in terms]


def name_of(symbol):
    return str(symbol).replace("`", "")


def signature(declaration):
    return list(declaration.getDomainAndRange())


class World:
    def __init__(self, module, system, chance):
        self.module, self.system, self.chance = module, system, chance
        self.symbols = [s for s in module.getSymbols() if s.getLineNumber() != "<automatic>"]
        self.constructors = [
            (symbol, signature(declaration))
            for symbol in self.symbols
            for declaration in symbol.getOpDeclarations()
            if declaration.isConstructor() or str(symbol) in LITERALS
        ]

    def samples(self, f, count, depth):
        sorts = self.system.sorts[f].arguments
        (symbol,) = [
            s
            for s in self.symbols
            if name_of(s) == self.system.origin.names[f]
            and [str(s.domainKind(i)) for i in range(s.arity())] == [x.split()[-1] for x in sorts]
        ]
        for i in range(count):
            domain = signature(self.chance.choice(list(symbol.getOpDeclarations())))[:-1]
            args = [self.value(sort, 1 + i % depth) for sort in domain]
            term = symbol.makeTerm(args)
            text, size = re.sub(r"\x1b\[\d*m", "", str(term)), 1 + sum(map(self.size, args))
            translated = App(f, tuple(map(self.translated, args, sorts)))
            yield Sample(text, size, term.reduce(), translated)

    def value(self, sort, depth):
        while True:
            term = self.term(sort, depth)
            if term is not None:
                term.reduce()
                if term.getSort().leq(sort):
                    return term

    def term(self, sort, depth):
        fitting = [(s, sorts) for s, sorts in self.constructors if sorts[-1].leq(sort)]
        weights = [
            (8 if s.isAssoc() else 3 if s.arity() else 1) if depth > 0 else 0.02 ** s.arity()
            for s, _ in fitting
        ]
        symbol, sorts = self.chance.choices(fitting, weights)[0]
        if str(symbol) in LITERALS:
            return self.module.parseTerm(self.chance.choice(LITERALS[str(symbol)]))
        depths = [depth - self.chance.randint(1, 2) for _ in sorts[:-1]]
        if symbol.getIdHooks():
            depths = [self.chance.randint(depth - 1, depth) for _ in depths]
        args = list(map(self.term, sorts[:-1], depths))
        return None if None in args or depth < -20 else symbol.makeTerm(args)

    def size(self, term):
        name, args = name_of(term.symbol()), list(term.arguments())
        if name == "_/_" and term.symbol().getIdHooks():
            return 1
        own = len(args) - 1 if term.symbol().isAssoc() else self.exponent(term)
        return own * (name != "-_") + sum(map(self.size, args))

    def exponent(self, term):
        import maude

        return term.getIterExponent() if term.symbol().hasAttr(maude.OP_ITER) else 1

    def constructor(self, sort, arity, name=None):
        (found,) = [
            c
            for c, profile in self.system.sorts.items()
            if (profile.result, len(profile.arguments)) == (sort, arity)
            and name in (None, self.system.origin.names.get(c, "box"))
        ]
        return found

    def translated(self, term, sort):
        """The term as docs/maude.md says that it is written."""
        symbol, args = term.symbol(), list(term.arguments())
        name = name_of(symbol)
        if " " in sort:
            nil = self.constructor(sort, 0)
            own = str(symbol) == sort.split()[0]
            items = args if own else [] if name == self.system.origin.names[nil] else [term]
            result = App(nil)
            for item in reversed(items):
                head = self.translated(item, sort.split()[-1])
                result = App(self.constructor(sort, 2), (head, result))
            return result
        if symbol.isAssoc():
            inner = f"{symbol} {sort} {sort} {sort}"
            (box,) = [c for c, p in self.system.sorts.items() if p == ((inner,), sort)]
            return App(box, (self.translated(term, inner),))
        times = self.exponent(term)
        if name == "_/_" and symbol.getIdHooks():
            args = []
        elif name == "-_":
            name, times, args = "pred", self.exponent(args[0]), list(args[0].arguments())
        c = self.constructor(sort, len(args), name)
        result = App(c, tuple(map(self.translated, args, self.system.sorts[c].arguments)))
        for _ in range(times - 1):
            result = App(c, (result,))
        return result
