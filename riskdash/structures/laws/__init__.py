"""Force-deformation laws for storeys and soil, one to a file."""

from riskdash.structures.laws.armstrong_frederick import ArmstrongFrederick
from riskdash.structures.laws.base import LAWS
from riskdash.structures.laws.bilinear import Bilinear
from riskdash.structures.laws.bouc_wen import BoucWen
from riskdash.structures.laws.darendeli import Darendeli
from riskdash.structures.laws.degrading import Degrading
from riskdash.structures.laws.elastic import Elastic

LAWS.register(Elastic)
LAWS.register(ArmstrongFrederick)
LAWS.register(Bilinear)
LAWS.register(BoucWen)
LAWS.register(Degrading)
LAWS.register(Darendeli)
