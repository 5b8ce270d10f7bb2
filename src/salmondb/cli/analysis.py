"""Commands that fit the models and give advice."""
