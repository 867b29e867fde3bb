"""First-break picking."""

from qc.seismic.picking._candidates import Candidates
from qc.seismic.picking._early_waves import EarlyWaves
from qc.seismic.picking._following import following
from qc.seismic.picking._network import FOLD, WEIGHTS_FILE, WIDTHS, run_network
from qc.seismic.picking._network_input import FEATURES, network_input
from qc.seismic.picking._picker import PickFree, Picks, pick_first_breaks
from qc.seismic.picking._section import Spread, with_quiet_lead
from qc.seismic.picking._windows import cut, mean_between, unit_rms

__all__ = [
    "FEATURES", "FOLD", "WEIGHTS_FILE", "WIDTHS", "Candidates", "EarlyWaves", "PickFree", "Picks",
    "Spread", "cut", "following", "mean_between", "network_input", "pick_first_breaks",
    "run_network", "unit_rms", "with_quiet_lead",
]  # fmt: skip
