"""The dashboard, for `panel serve app.py`."""

import riskdash

riskdash.dashboard().servable(title="riskdash")
