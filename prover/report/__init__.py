"""One proof document, and its renderings."""
