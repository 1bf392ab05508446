"""The F̃ question: is the spread of the means too large to ignore?"""
