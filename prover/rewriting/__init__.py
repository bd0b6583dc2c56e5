"""Terms, rules, unification, call graphs, classes and replacement maps: what the kernel imports."""
