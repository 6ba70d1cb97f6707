"""``fixed.py`` with a check on every intermediate value, compiled so that it can take hours."""

import ast
import inspect
from functools import cache

import numba
import numpy as np

from shared_dsp import fixed, tables


@numba.njit
def fits(value, bits):
    if not -(1 << (bits - 1)) <= value < 1 << (bits - 1):
        raise OverflowError("A value left its bits.")
    return value


class _AddChecks(ast.NodeTransformer):
    """Sums and products must fit in 32 bits; what a call returns must be a small integer."""

    def visit_FunctionDef(self, node):
        node.decorator_list = [ast.Name("njit", ast.Load())]
        return self.generic_visit(node)

    def visit_BinOp(self, node):
        return self._checked(self.generic_visit(node), 32)

    def visit_AugAssign(self, node):
        value = ast.BinOp(ast.Name(node.target.id, ast.Load()), node.op, node.value)
        return ast.Assign([node.target], self.visit(value))

    def visit_Return(self, node):
        return ast.Return(self._checked(self.visit(node.value), 31))

    def _checked(self, node, bits):
        return ast.Call(ast.Name("fits", ast.Load()), [node, ast.Constant(bits)], [])


_LOOP = """
def run(counts, block, rule, wide, narrow, cosine):
    state = np.zeros(_STATE_WORDS, np.int64)
    state[_HOLD] = SETTLING_STEPS
    results = np.zeros((len(counts) // block, RESULT_WORDS), np.int64)
    for step in range(len(results)):
        values = counts[step * block : (step + 1) * block].copy()
        railed = _halve(values, block, state)
        _advance(values, state, wide, narrow)
        _judge(state, rule, cosine, results[step], railed)
    return results
"""


@cache
def _compiled():
    return checked(fixed, _LOOP)


def checked(module, loop):
    """Return ``run`` from the text ``loop``, over the module's kernels with their checks."""
    source = ast.parse(inspect.getsource(module))
    kernels = [_AddChecks().visit(n) for n in source.body if isinstance(n, ast.FunctionDef)]
    names = vars(module) | {"njit": numba.njit, "fits": fits, "np": np}
    exec(compile(ast.fix_missing_locations(ast.Module(kernels, [])), "checked", "exec"), names)
    exec(loop, names)
    return numba.njit(names["run"])


def run_checked(counts, rate_hz, words):
    """Return the result words of each step. Raises OverflowError where the chip would wrap."""
    cosine = tables.COSINE_Q12 + tables.LATE_TAPER_Q13
    constants = (words, tables.WIDE_Q14, tables.NARROW_Q14, cosine)
    return _compiled()(counts.astype(np.int64), rate_hz * 32 // 1000, *map(np.array, constants))


def run_plain(counts, rate_hz, words):
    """Return the same from the shipped class, as plain Python."""
    block = rate_hz * 32 // 1000
    detector = fixed.Detector()
    np.asarray(detector.rule)[:] = words
    results = []
    for start in range(0, len(counts) - block + 1, block):
        np.asarray(detector.block)[:block] = counts[start : start + block]
        detector.step(block, 0)
        results.append(list(detector.result))
    return np.array(results)
