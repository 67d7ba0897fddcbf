"""A contingency's states, what moves it between them, and who owes what."""
