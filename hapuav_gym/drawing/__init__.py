"""The look of every figure, and the map of one placement."""

from .placement import draw_placement, headline, legend_handles
from .style import HAP_COLOUR, PALETTE, new_figure, plain, policy_style, save_figure, tidy
