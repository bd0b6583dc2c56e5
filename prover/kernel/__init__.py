"""All that must be right: certificates are checked here, in exact arithmetic, without Z3."""
