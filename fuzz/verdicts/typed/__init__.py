"""Generators that keep track of types, so that they can write values, patterns and uses to fit random declarations."""
