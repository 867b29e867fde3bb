"""First-break picking."""

from qc.seismic.picking._candidates import Candidates
from qc.seismic.picking._early_waves import EarlyWaves
from qc.seismic.picking._following import following
from qc.seismic.picking._picker import PickFree, Picks, pick_first_breaks

__all__ = ["Candidates", "EarlyWaves", "PickFree", "Picks", "following", "pick_first_breaks"]
