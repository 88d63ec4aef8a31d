import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

from hapuav_gym.drawing import new_figure, save_figure


def with_a_colour_bar():
    figure = new_figure(4, 3)
    axes = figure.subplots()
    figure.colorbar(axes.scatter([0, 1], [0, 1], c=[2, 3]), label="rate")
    axes.set(xlabel="east", ylabel="north", title="two users")
    return figure


@pytest.mark.parametrize("automatic", [None, "figure.autolayout", "figure.constrained_layout.use"])
def test_a_saved_figure_is_laid_out_whatever_the_users_settings(tmp_path, automatic):
    with_a_colour_bar().savefig(tmp_path / "plain.png", dpi=150)
    with matplotlib.rc_context({automatic: True} if automatic else {}):
        save_figure(with_a_colour_bar(), tmp_path / "ours.pdf", tmp_path / "ours.png")
    assert (tmp_path / "ours.pdf").read_bytes().startswith(b"%PDF")
    ours, plain = imread(tmp_path / "ours.png"), imread(tmp_path / "plain.png")
    assert np.mean(ours != plain) < 0.01
