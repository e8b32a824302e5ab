"""Power series as lists of mpmath numbers, for the oracles."""

import mpmath as mp


def product(p, q):
    return [mp.fdot(p[: k + 1], q[k::-1]) for k in range(len(p))]


def power(base, rate, exponent, count):
    """The series of (base + rate · h)^exponent."""
    c = [base**exponent]
    for k in range(count - 1):
        c.append(c[-1] * (exponent - k) * rate / (base * (k + 1)))
    return c
