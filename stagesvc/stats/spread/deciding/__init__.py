"""From a study's values to its verdicts: weights, the F̃ test, plain means and comparisons."""
