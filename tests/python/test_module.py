"""The module, with the real binary behind it."""

import os
import pty
import select
import subprocess
import sys
import termios
import time

import numpy as np
import pytest

import fgor


def plant(rate):
    """Its cost is rate·x², so at the price p it makes −p/(2·rate)."""

    def answer(prices):
        output = np.clip(-prices / (2 * rate), 0, 10)
        return rate * output**2, output

    return answer


def test_run_gives_the_summary_in_the_programs_own_sign():
    result = fgor.run([plant(1), plant(2)], equal=[6], names=["demand"], methods=["zero+adgd"], max_iter=200)
    (run,) = result["runs"]
    assert (run["status"], result["settings"]["max_iterations"]) == ("converged", 200)
    assert run["bound"] == pytest.approx(24) and run["prices"] == pytest.approx([-8], abs=1e-4)
    assert np.ravel(run["solution"]) == pytest.approx([4, 2], abs=1e-4)


def test_a_maximum_with_a_feasible_cost():
    def item(prices):
        takes = float(5 - prices[0] > 0)
        return {"cost": 5 * takes, "usage": [takes]}

    result = fgor.run([item] * 3, at_most=[2], maximize=True, feasible=lambda prices: 10)
    assert [(run["status"], run["feasible"]) for run in result["runs"]][0] == ("converged", 10)
    assert result["runs"][0]["bound"] == pytest.approx(10)


def test_what_the_functions_print_goes_to_the_log(capfd):
    def chatty(prices):
        print("from Python")
        os.write(1, b"from C\n")
        return (float("nan"), [0]) if prices[0] else plant(1)(prices)

    with pytest.raises(fgor.Error, match="(?s)trial prices.*NaN.*from Python.*from C"):
        fgor.run(chatty, equal=[6])
    assert capfd.readouterr() == ("", "")


def test_an_exception_comes_back_with_its_traceback():
    def broken(prices):
        raise KeyError("no such city")

    with pytest.raises(KeyError, match="no such city") as caught:
        fgor.run(broken, equal=[1])
    assert caught.traceback[-1].name == "broken"


@pytest.mark.parametrize("kind", [KeyboardInterrupt, ZeroDivisionError])
def test_an_interrupt_or_a_failure_keeps_the_rounds_so_far(kind, tmp_path):
    calls = []

    def tiring(prices):
        calls.append(prices)
        if len(calls) == 40:
            raise kind
        return plant(1)(prices)

    with pytest.raises(kind) as caught:
        fgor.run(tiring, equal=[6], methods="zero+const:gamma=0.01", trace=tmp_path / "t.csv")
    (run,) = caught.value.summary["runs"]
    assert run["iterations"] >= 10 and len((tmp_path / "t.csv").read_text().splitlines()) == run["iterations"] + 2


def test_a_wrong_option_is_an_error():
    with pytest.raises(fgor.Error, match="--no-such"):
        fgor.run(plant(1), equal=[1], no_such=3)


def in_a_terminal(script, until, keys):
    """Returns what the script has printed, its status, and whether the terminal still echoes."""
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm-256color"}
    streams = {"stdin": theirs, "stdout": theirs, "stderr": theirs}
    process = subprocess.Popen([sys.executable, "-c", script], env=environment, start_new_session=True, **streams)
    printed, deadline = b"", time.monotonic() + 60
    while time.monotonic() < deadline:
        if select.select([ours], [], [], 0.1)[0]:
            printed += os.read(ours, 1 << 16)
        elif process.poll() is not None:
            break
        if keys and until in printed:
            keys = keys[os.write(ours, keys) :]
    process.kill()
    return printed, process.wait(), bool(termios.tcgetattr(theirs)[3] & termios.ECHO)


def test_explore_opens_the_dashboard():
    script = "import fgor; fgor.explore(lambda p: (p[0] ** 2 / 4, -p / 2), equal=[3]); print('back again')"
    printed, status, echoes = in_a_terminal(script, b"Residual", b"q")
    assert b"back again" in printed and (status, echoes) == (0, True)


def test_an_exception_leaves_the_terminal_usable():
    script = "import fgor; fgor.explore(lambda p: (1 // int(p[0] == 0), [0]), equal=[3])"
    printed, status, echoes = in_a_terminal(script, b"", b"")
    assert printed.rindex(b"\x1b[?1049l") < printed.index(b"ZeroDivisionError") and (status, echoes) == (1, True)


def test_options_may_be_arrays_and_whole_floats():
    rows = 30_000
    result = fgor.run(
        lambda prices: (0.0, np.zeros(rows)), equal=np.zeros(rows), prices=np.arange(rows) / 3, max_iter=1e3
    )
    assert result["settings"]["max_iterations"] == 1000
    assert result["runs"][0]["prices"][-1] == (rows - 1) / 3


def test_a_usage_may_be_a_sparse_array():
    class Sparse:
        def __init__(self, amount):
            self.toarray = lambda: np.array([[amount]])

    result = fgor.run(lambda prices: (prices[0] ** 2 / 4, Sparse(-prices[0] / 2)), equal=[3], methods="zero+bb")
    assert result["runs"][0]["bound"] == pytest.approx(9)


def test_other_threads_and_logging_keep_their_output():
    script = """
import logging, sys, threading, fgor
logging.basicConfig(stream=sys.stdout, level=logging.INFO)
def agent(prices):
    print("to the log")
    logging.info("logged")
    thread = threading.Thread(target=print, args=["from a thread"])
    thread.start()
    thread.join()
    return prices[0] ** 2 / 4, [-prices[0] / 2]
fgor.run(agent, equal=[3], methods="zero+bb")
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "logged" in printed and "from a thread" in printed and "to the log" not in printed


def test_jobs_spread_the_functions_over_processes_and_a_journal_spares_them(tmp_path):
    def plant(rate):
        def answer(prices):
            with open(tmp_path / "calls", "a") as calls:
                print(os.getpid(), file=calls)
            time.sleep(0.01)
            return prices[0] ** 2 / (4 * rate), [-prices[0] / (2 * rate)]

        return answer

    def bound(**options):
        (tmp_path / "calls").write_text("")
        run = fgor.run([plant(1), plant(2)], equal=[6], methods="zero+bundle", **options)["runs"][0]
        return run["bound"], (tmp_path / "calls").read_text().split()

    alone, _ = bound()
    spread, callers = bound(jobs=2, journal=tmp_path / "journal")
    assert spread == alone and len(set(callers)) == 2 and str(os.getpid()) not in callers
    again, callers = bound(journal=tmp_path / "journal")
    assert again == alone and len(callers) == 2


def test_a_setting_is_tuned_on_a_family_and_compared_on_others():
    def make(rate):
        return {"functions": [plant(rate), plant(2 * rate)], "equal": [6]}

    tuning = fgor.tune(make, [1, 10, 100, 1000], methods="zero+const:gamma=0.1x", calls=3000)["tuning"]
    # With one price, the best step is 1/L, which is the default at every scale.
    assert tuning["method"] == "zero+const" and tuning["held_out"]["ratio"] < 0.5 and tuning["calls"] <= 3000
    tuned, given = fgor.compare(make, [0.01, 7], methods=[tuning["method"], "zero+const:gamma=0.1x"])["methods"]
    assert (tuned["converged"], tuned["ratio"]) == (2, 1) and given["ratio"] > 2
