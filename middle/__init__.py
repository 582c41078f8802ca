"""Internal: Core to stack code, by way of the optimiser and closure conversion.

Each pass begins with an example: the program before it is on the left of `=>`, and the result is on the right. The
examples are sketches, in Mini-ML or in the notation of `mlc build --emit`, whichever is the clearer.
"""
