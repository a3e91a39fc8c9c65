"""Made the regression data. With a checkout of 7dce851 in RELEASE:  PYTHONPATH=$RELEASE:.. python record.py"""

import os
import shutil
import tempfile
import time
import warnings
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import answers
import cases
from bubblegw.history.options import make_history
from bubblegw.views.reach import ReachView

import bubblegw
from bubblegw.jobs.cache import store
from bubblegw.jobs.dispatch import Queue
from bubblegw.jobs.pools import Pool
from bubblegw.jobs.rounds import Goal

assert bubblegw.__version__ == "0.1.0"
warnings.simplefilter("ignore")
os.environ["BUBBLEGW_CACHE"] = tempfile.mkdtemp()
FOLDER = Path(__file__).resolve().parent

answers.record(cases, FOLDER)

saved = FOLDER / "saved"
saved.mkdir(exist_ok=True)
for name, command in {
    "shape.json": "shape --model gaussian --width 1 --beta-over-h 30 --k 0.1,1,8",
    "shape.csv": "shape --model delta --beta-over-h 13 --k 0.1,1,8",
    "spectrum.csv": f"spectrum {cases.EXAMPLE} --f 1e-4,1e-3",
    "strong.json": "spectrum --beta-over-h 30 --alpha 1e4 --t-star 0.02 --pin1 'beta_over_h=9&alpha=30&t_nuc=50'",
    "uploads.json": "spectrum --bounce action.csv --alpha 0.05 --curve curve.csv --curve-kind noise",
    "scan.csv": "scan points.csv --kappa 0.5",
}.items():
    assert answers.run(f"{command} --output {saved / name}")[0] == 0
options = {"alpha_star": "0.9", "detectors": "LISA", "points": "upload"}
reach = ReachView(options, {"points": (answers.INPUTS / "strong-points.csv").read_bytes()})
(saved / "reach.json").write_text(answers.thinned_map(reach.export("json")))


class Stalling(Pool):
    """Never finishes the last batches of the second round."""

    size, inner, held = 1, ThreadPoolExecutor(1), False

    def submit(self, fn, /, *args):
        self.held = (args[-1].round, args[-1].slab) >= (1, 1)
        return Future() if self.held else self.inner.submit(fn, *args)


shutil.rmtree(FOLDER / "cache", ignore_errors=True)
os.environ["BUBBLEGW_CACHE"] = str(FOLDER / "cache")
bubblegw.shape(1, beta_over_h=30, w=1)
bubblegw.shape(1, model="delta", beta_over_h=13, rtol=1e-7)
bubblegw.Transitions(model="delta", beta_over_h=9, w=0, alpha=0.01, h_nuc=1e-10, t_reheat=100)
queue = Queue(lambda: Stalling())
while not queue.ask("ann", make_history(model="delta", beta_over_h=13), 1, Goal(0.05, 0.01, 30)).done:
    time.sleep(0.05)
queue.ask("ann", make_history(beta_over_h=20, vacuum_decay=1), 7, Goal(3e-3, 0.01, 30), keep=True)
while not queue.pool.held:
    time.sleep(0.05)
queue.close()
print(*store().keys(""), sep="\n")
