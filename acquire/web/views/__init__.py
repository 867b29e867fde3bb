"""What the plots draw, as JSON."""

from acquire.web.views._channels import channel_view
from acquire.web.views._gathers import following_view, gather_view, traces_view
from acquire.web.views._map import map_view
from acquire.web.views._reflection import reflections_view, spectrum_view
from acquire.web.views._sections import layers_view, plot_view, section_file, section_view
from acquire.web.views._seismic import field_map_view, field_view, slice_view, statics_view
from acquire.web.views._shots import expected_view, pairs_view, picks_view, shots_view
from acquire.web.views._survey import curves_view, fold_view, reciprocity_view

__all__ = [
    "channel_view", "curves_view", "expected_view", "field_map_view", "field_view", "fold_view",
    "following_view", "gather_view", "layers_view", "map_view", "pairs_view", "picks_view",
    "plot_view", "reciprocity_view", "reflections_view", "section_file", "section_view",
    "shots_view", "slice_view", "spectrum_view", "statics_view", "traces_view",
]  # fmt: skip
