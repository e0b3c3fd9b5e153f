import math
import os
import signal
import subprocess
import sys
import tempfile
import threading
import unittest
from fractions import Fraction
from pathlib import Path
from unittest import mock

import flyfast

COIN = """dtmc
const double p;
const bool fair;
module coin
  x : [0..2];
  [] x=0 -> (fair ? 0.5 : p) : (x'=1) + (fair ? 0.5 : 1-p) : (x'=2);
endmodule
rewards true : 1; endrewards
"""
BIASED = {"p": 0.25, "fair": False}
HEADS = "P=? [ F x=1 ]"


class CheckTest(unittest.TestCase):
    def test_a_built_in_encloses_its_value(self):
        (first,) = flyfast.check("philosophers:7", prop="first")
        self.assertEqual((first.status, first.name), ("done", "first"))
        self.assertTrue(first.lower <= Fraction(1, 7) <= first.upper)
        self.assertAlmostEqual(first.value, 1 / 7, 6)

    def test_each_type_of_value(self):
        props = [HEADS, "P>0.2 [ F x=1 ]", "R=? [ F x=1 ]", "filter(range, x)"]
        number, truth, infinite, ends = flyfast.check(COIN, props, const=BIASED)
        self.assertAlmostEqual(number.value, 0.25)
        self.assertIs(truth.value, True)
        self.assertEqual((infinite.value, infinite.upper, ends.value), (math.inf, math.inf, (0, 2)))

    def test_a_sweep_takes_every_combination(self):
        results = flyfast.check(COIN, HEADS, const={"p": [0.1, Fraction(1, 4), 1], "fair": (False, True)})
        got = [(r.constants["p"], r.constants["fair"], round(r.value, 9)) for r in results]
        self.assertEqual(got, [(p, fair, 0.5 if fair else p) for p in (0.1, 0.25, 1) for fair in (False, True)])

    def test_a_range_and_properties_as_text(self):
        results = flyfast.check(
            COIN, "soon", props='const int k; "soon": P=? [ F<=k x>0 ]', const=BIASED | {"k": range(2)}
        )
        self.assertEqual([round(r.value, 9) for r in results], [0, 1])

    def test_a_limit_is_a_result(self):
        (first,) = flyfast.check("philosophers:21", "first", mem="32M", workers=1)
        self.assertEqual((first.status, first.value), ("memory", None))
        self.assertTrue(0 < first.lower <= 1 / 21 <= first.upper < 1)

    def test_a_faulty_model_names_its_place(self):
        with self.assertRaises(flyfast.ModelError) as caught:
            flyfast.check(COIN.replace("[] x=0", "[] y=0"), HEADS, const=BIASED)
        fault = caught.exception
        self.assertEqual((fault.file, fault.line, fault.column, fault.message), ("<model>", 6, 6, "unknown name y"))

    def test_a_fault_keeps_the_other_results(self):
        with self.assertRaises(flyfast.ModelError) as caught:
            flyfast.check(COIN, HEADS, const={"p": [0.5, 1.5], "fair": False})
        self.assertEqual([r.status for r in caught.exception.results], ["done", "error"])

    def test_wrong_usage(self):
        for arguments, words in [
            ({"prop": HEADS, "const": BIASED, "epsilon": -1}, "-epsilon"),
            ({"prop": HEADS, "const": {"p": []}}, "no values"),
            ({"prop": HEADS, "const": {"p": "0.5,fair=true"}}, "no value for"),
            ({"prop": HEADS, "const": {"p=1,fair": True}}, "no name"),
            ({"prop": HEADS, "options": {"-h": True}}, "without dashes"),
            ({"prop": HEADS, "labels": {"a": [0]}}, "for a matrix"),
            ({"const": BIASED}, "no property"),
        ]:
            with self.subTest(arguments), self.assertRaisesRegex(flyfast.UsageError, words):
                flyfast.check(COIN, **arguments)

    def test_text_never_becomes_a_flag_or_a_command(self):
        with tempfile.TemporaryDirectory() as folder:
            self.addCleanup(os.chdir, Path.cwd())
            os.chdir(folder)
            for name in "-version", "-", "a b;$(touch made).pm":
                Path(name).write_text(COIN)
                self.assertAlmostEqual(flyfast.check(name, HEADS, const=BIASED)[0].value, 0.25)
            for prop in "-exportresults=made", "-h", "x=0; touch made":
                with self.assertRaises(flyfast.ModelError):
                    flyfast.check(COIN, prop, const=BIASED)
            self.assertFalse(Path("made").exists())
            self.doCleanups()

    @unittest.skipIf(sys.platform == "win32", "it sends a signal")
    def test_an_interrupt_ends_the_child(self):
        children, popen = [], subprocess.Popen

        def start(*args, **settings):
            children.append(popen(*args, **settings))
            threading.Timer(0.3, signal.pthread_kill, (threading.main_thread().ident, signal.SIGINT)).start()
            return children[0]

        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        with mock.patch("subprocess.Popen", start), self.assertRaises(KeyboardInterrupt):
            flyfast.check("philosophers:21", "first", mem="4G", workers=1)
        with self.assertRaises(ProcessLookupError):
            os.kill(children[0].pid, 0)

    def test_the_command_passes_on_its_status(self):
        run = subprocess.run([sys.executable, "-B", "-m", "flyfast", "-nosuchflag"], capture_output=True, text=True)
        self.assertEqual(run.returncode, 2)
        self.assertIn("there is no flag", run.stderr)
