"""From measurements and a model to a solution set."""
