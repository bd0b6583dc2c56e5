"""Terms, rules, classification, replacement maps, labeled reduction and Ξ."""
