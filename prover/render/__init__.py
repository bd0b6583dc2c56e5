"""Documents, and how text, HTML and LaTeX show them. Nothing here knows of rewriting."""
