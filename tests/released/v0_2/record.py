"""Made the regression data. With a checkout of b01e99e in RELEASE:  PYTHONPATH=$RELEASE:.. python record.py"""

import json
import os
import shutil
import tempfile
import time
import warnings
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import answers
import cases
from bubblegw.jobs.kinds import Simulation
from bubblegw.methods import ANY, refinement

import bubblegw
from bubblegw import budget
from bubblegw.jobs.cache import store
from bubblegw.jobs.dispatch import Queue
from bubblegw.jobs.pools import Pool
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.reach import ReachResult

assert bubblegw.__version__ == "0.2.0"
warnings.simplefilter("ignore")
os.environ["BUBBLEGW_CACHE"] = tempfile.mkdtemp()
FOLDER = Path(__file__).resolve().parent

answers.record(cases, FOLDER)

saved = FOLDER / "saved"
saved.mkdir(exist_ok=True)
for name, command in {
    "shape.json": "shape --theory envelope --beta-over-h 30 --alpha 5 --k 0.1,1,8",
    "shape.csv": "shape --theory bulk-flow --model delta --beta-over-h 13 --alpha 5 --k 0.1,1,8",
    "spectrum.csv": f"spectrum --theory bulk-flow {cases.EXAMPLE} --f 1e-4,1e-3",
    "strong.json": f"spectrum {cases.EXAMPLE} --foregrounds on --pin2 'beta_over_h=9&alpha=30&t_nuc=50'",
    "scan.csv": "scan reheated-points.csv --kappa 0.5",
}.items():
    assert answers.run(f"{command} --output {saved / name}")[0] == 0

upload = {name: (answers.INPUTS / f"{name}.csv").read_bytes() for name in ("action", "curve", "mixed-points")}
view = {"theory": "bulk-flow", "beta_over_h": "30", "alpha": "0.3", "t_reheat": "500", "view": "theories"}
view |= {"label": "Mine", "curve": "upload", "curve_kind": "noise", "nanograv": "auto", "vegas": "on", "seed": "1"}
view["pin1"] = "name=Table&theory=paper&bounce=upload&alpha=0.05"
explorer = ExplorerResult.from_text(view, {"pin1": upload["action"], "curve": upload["curve"]})
(saved / "explorer.json").write_bytes(explorer.export("json"))
options = {"theory": "envelope", "alpha": "5", "detectors": "LISA", "points": "upload"}
reach = ReachResult.from_text(options, {"points": upload["mixed-points"]})
(saved / "reach.json").write_text(answers.thinned_map(reach.export("json")))


class Stalling(Pool):
    """Finishes only so many batches."""

    size, inner = 1, ThreadPoolExecutor(1)

    def __init__(self, batches):
        self.left = batches

    def submit(self, fn, /, *args):
        self.left -= 1
        return Future() if self.left < 0 else self.inner.submit(fn, *args)


def stall(job, goal, batches, keep=False):
    queue = Queue(lambda: Stalling(batches))
    while not queue.ask("ann", job, goal, keep=keep).done and not (queue.pool and queue.pool.left < 0):
        time.sleep(0.05)
    queue.close()


shutil.rmtree(FOLDER / "cache", ignore_errors=True)
os.environ["BUBBLEGW_CACHE"] = str(FOLDER / "cache")
DELTA = {"theory": "envelope", "model": "delta", "beta_over_h": 13, "alpha": 2}
GAUSSIAN = {"model": "gaussian", "width": 1, "alpha": 10}
found = bubblegw.shape([0.5, 1, 2], **DELTA, method="simulation", rtol=0.2)
(FOLDER / "simulation.json").write_text(json.dumps(answers.plain({"total": found.total, "error": found.error})) + "\n")
bubblegw.shape(1, theory="envelope", beta_over_h=30, **GAUSSIAN)
bubblegw.shape(1, theory="bulk-flow", beta_over_h=30, **GAUSSIAN)
with budget.limited():  # as on a page, where bulk flow of a gaussian rate is a job
    finished, half_done = (
        bubblegw.Transition(theory="bulk-flow", beta_over_h=x, t_nuc=1, **GAUSSIAN) for x in (40, 50)
    )
stall(refinement(finished.history), ANY, 10**6)
stall(refinement(half_done.history), ANY, 2)
kept = Simulation(bubblegw.Transition(**DELTA, t_nuc=1).history, 7, [0.5, 1, 2])
stall(kept, kept.goal(0.2), 6, keep=True)
print(*store().keys(""), sep="\n")
