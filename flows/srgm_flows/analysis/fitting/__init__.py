"""Growth curves: fitting them, choosing among them, and what follows from them."""
