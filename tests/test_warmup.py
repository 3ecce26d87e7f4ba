import subprocess
import sys

import pytest

# In a new process, since other tests have loaded the kernels in this one.
KERNELS_FIRST_USED_AFTER_WARMING = """
import gc
from numba.core.registry import CPUDispatcher
from riskdash.charts.tabs import VIEWS
from riskdash.presets import presets
from riskdash.study import preset
from riskdash.solvers.compiled_laws import _COMPILED
from riskdash.ui.runtime import warmup
from riskdash.ui.runtime.computing import Request, Shown, outcomes

def loaded():
    kernels = [one for one in gc.get_objects() if type(one) is CPUDispatcher and "riskdash" in one.__module__]
    return {(one.__name__, types) for one in kernels for types in one.signatures} | set(_COMPILED)

warmup.start()
warmup.READY.wait()
for_first_page = loaded()
for step in warmup.later_steps():
    step()
warmed = loaded()
assert for_first_page < warmed

visits = [("bay-area", tab) for tab in VIEWS.values()] + [(name, VIEWS["Overview"]) for name in presets()]
for name, tab in visits:
    *_, last = outcomes(Request(1, preset(name), tab, {}, None), pause=lambda: None)
    assert isinstance(last, Shown), last
print(loaded() - warmed)
"""


@pytest.mark.slow
def test_after_the_warm_up_no_tab_and_no_preset_waits_for_a_kernel():
    done = subprocess.run([sys.executable, "-c", KERNELS_FIRST_USED_AFTER_WARMING], capture_output=True, text=True)
    assert done.stdout.strip() == "set()", done.stdout + done.stderr
