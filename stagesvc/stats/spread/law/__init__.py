"""The law of F̃: its inversions, and the patterns of means at which it is taken."""
