"""The search guesses certificates. Nothing here is trusted."""
