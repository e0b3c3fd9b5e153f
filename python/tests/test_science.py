"""Tests that need NumPy, SciPy and pandas."""

import doctest
import math
import os
import unittest
from pathlib import Path

import flyfast

try:
    import numpy as np
    import pandas  # noqa: F401
    from scipy import sparse
except ImportError as missing:
    raise unittest.SkipTest(str(missing)) from None

ROOT = Path(__file__).resolve().parents[2]
RETRY = [[0.5, 0.1, 0.4], [0, 1, 0], [0, 0, 0]]
GOAL = 'P=? [ F "goal" ]'


class MatrixTest(unittest.TestCase):
    def assert_value(self, results, want):
        (result,) = results
        self.assertEqual(result.status, "done")
        self.assertAlmostEqual(result.value, want, 5)

    def test_every_form_of_a_chain(self):
        repeated = sparse.coo_array(([0.25, 0.25, 0.1, 0.4, 0], ([0, 0, 0, 0, 1], [0, 0, 1, 2, 0])), shape=(3, 3))
        for matrix in RETRY, np.array(RETRY), np.array(RETRY, np.float32), sparse.csr_matrix(RETRY), repeated:
            for goal in 1, [1], {1}, np.array([False, True, False]):
                self.assert_value(flyfast.check(matrix, GOAL, labels={"goal": goal}), 0.2)

    def test_rewards_and_the_initial_state(self):
        rewards = {"steps": np.ones(3), "cost": [2.5, 0, 0]}
        self.assert_value(flyfast.check(RETRY, 'R{"cost"}=? [ F x>0 ]', rewards=rewards), 5)
        self.assert_value(flyfast.check(RETRY, "R=? [ C<=3 ]", rewards={"one": [0, 1, 0]}, initial=1), 3)

    def test_a_generator(self):
        self.assert_value(flyfast.check([[-2, 2], [0, 0]], "P=? [ F<=1 x=1 ]", kind="ctmc"), 1 - math.exp(-2))

    def test_a_matrix_for_each_action(self):
        nowhere = np.zeros((3, 3))
        bold = [[0, 0.7, 0.3], [0, 0, 0], [0, 0, 0]]
        for actions in np.array([nowhere, RETRY, bold]), [sparse.csr_array(RETRY), sparse.csr_array(bold)]:
            self.assert_value(flyfast.check(actions, "Pmax=? [ F x=1 ]"), 0.7)
            self.assert_value(flyfast.check(actions, "Pmin=? [ F x=1 ]"), 0.2)

    def test_faults_are_named_by_their_place_in_the_matrix(self):
        for matrix, arguments, words in [
            ([[1, 0], [0.5, 0.4]], {}, "row 1: the probabilities sum to 0.9"),
            ([[1.5, -0.5], [0, 1]], {}, "row 0, column 1"),
            ([[math.nan]], {"kind": "ctmc"}, "row 0, column 0"),
            ([[1, 0]], {}, "square"),
            ([[1, 0], [1]], {}, "different lengths"),
            (RETRY, {"labels": {"goal": [3]}}, "from 0 to 2"),
            (RETRY, {"rewards": {"r": [1]}}, "each of the 3 states"),
        ]:
            with self.subTest(words), self.assertRaisesRegex(flyfast.ModelError, words):
                flyfast.check(matrix, "P=? [ F x=0 ]", **arguments)


class TableTest(unittest.TestCase):
    def test_a_constant_does_not_hide_a_column(self):
        model = "dtmc const double value; module m x:bool; [] true -> value:(x'=true) + 1-value:true; endmodule"
        table = flyfast.check(model, "P=? [ X !x ]", const={"value": np.linspace(0, 1, 5)}).to_pandas()
        self.assertEqual(list(table["const_value"]), [0, 0.25, 0.5, 0.75, 1])
        np.testing.assert_allclose(table["value"], 1 - table["const_value"])


class DocsTest(unittest.TestCase):
    def test_the_examples(self):
        self.addCleanup(os.chdir, Path.cwd())
        os.chdir(ROOT / "examples")
        # A closing fence would otherwise count as output.
        page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8").replace("\n```", "\n\n```")
        test = doctest.DocTestParser().get_doctest(page, {}, "python.md", None, 0)
        failed, attempted = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
        self.assertEqual(failed, 0)
        self.assertGreater(attempted, 10)
        self.assertEqual(tuple(doctest.testmod(flyfast, verbose=False)), (0, 2))
