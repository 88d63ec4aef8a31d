"""A stored comparison of round, made-up numbers, as rows, tables and files.

Final throughput by layout: the agent's seeds 60 64 80 80 and 64 68 80 100, kmeans 60 60 70 90,
best-snr 40 40 60 60. The bounds are 80 80 100 100, HAP-only is 50, and episode means are 1 lower.
"""

import base64
import csv
import json
import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

from hapuav_gym import Placement, Scenario, evaluate
from hapuav_gym.drawing import draw_placement, new_figure
from hapuav_gym.drawing.style import policy_style, policy_styles
from hapuav_gym.errors import InputError
from hapuav_gym.evaluation.results import Results
from hapuav_gym.reports.charts import draw_comparison
from hapuav_gym.scoring.summary import summarise

SAMPLE = Path(__file__).parents[1] / "samples" / "comparison"
MARKUP = r"=1+1 <script>x</script> a|b $\oops$ 5% [b]"


def edited(folder, old, new):
    path = folder / "edited.json"
    path.write_text((SAMPLE / "results.json").read_text().replace(old, new))
    return path


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The sample's files, with a label for the agent that every format could take for markup."""
    folder = tmp_path_factory.mktemp("reports")
    Results.load(edited(folder, '"agent"', json.dumps(MARKUP))).save(folder / "out")
    return folder / "out"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_the_sample_gives_the_figures_worked_out_by_hand():
    agent, kmeans, best_snr = Results.load(SAMPLE).rows
    expected = {
        "final_mbps": 74.5,
        "mean_mbps": 73.5,
        "final_iqm_mbps": (64 + 68 + 80 + 80) / 4,
        "optimum_percent": (75 + 80 + 80 + 80 + 80 + 85 + 80 + 100) / 8,
        "gain_percent": 49,
        "final_difference_mbps": 4.5,
        "mean_difference_mbps": 4.5,
        "final_win_rate": 6.5 / 8,
        "decision_ratio": 1 / 50,
    }
    assert {name: agent[name] for name in expected} == pytest.approx(expected)
    assert (kmeans["policy"], kmeans["final_difference_mbps"]) == ("kmeans", None)
    assert best_snr["optimum_percent"] is None


@pytest.mark.parametrize("columns", [80, 120])
def test_the_terminal_folds_a_long_label_and_never_a_number(columns, monkeypatch, tmp_path):
    monkeypatch.setenv("COLUMNS", str(columns))
    label = "exhaustive:share=0.7,rule=random,step_m=2"
    text = str(Results.load(edited(tmp_path, '"agent"', f'"{label}"')))
    assert max(map(len, text.splitlines())) <= columns
    first_row = text.splitlines()[6]
    assert re.search(r"greedy +74\.50 ± [\d.]+ +73\.50 ± [\d.]+ +82\.50 ± [\d.]+$", first_row)
    assert first_row.split()[0] == (label if columns == 120 else "exhaustive:share=0.7,")
    assert re.search(r"\nbest-snr \* +best-snr +50\.00 ± [\d.]+ +49\.00 ± [\d.]+\n", text)
    assert "0.020 (0.020–0.020)" in text


def test_json_gives_the_same_results_back(saved):
    stored = json.loads((saved / "results.json").read_text())
    assert stored["format_version"] == 1
    assert stored["rows"] == Results.load(saved).rows
    assert stored["rows"][0]["final_mbps"] == 74.5


def test_csv_has_every_row_and_no_formula(saved):
    summary, episodes = (
        list(csv.DictReader((saved / name).read_text(encoding="utf-8").splitlines()))
        for name in ("summary.csv", "episodes.csv")
    )
    assert [row["policy"] for row in summary] == [f"'{MARKUP}", "kmeans", "best-snr"]
    assert [row["optimum_percent"] for row in summary] == ["82.5", "77.5", ""]
    assert [float(row["final_mbps"]) for row in episodes[4:12]] == [64, 68, 80, 100, 60, 60, 70, 90]


def test_markdown_and_latex_keep_a_label_as_text(saved):
    markdown, latex = ((saved / f"tables.{end}").read_text("utf-8") for end in ("md", "tex"))
    assert r"| =1+1 \<script\>x\</script\> a\|b \$\\oops\$ 5% \[b\] | greedy | 74.50 ±" in markdown
    assert r"a\textbar{}b \$\textbackslash{}oops\$ 5\% {[}b{]} & greedy & 74.50 $\pm$" in latex
    assert "& $-$20.00" in latex
    assert latex.isascii()


def test_the_page_holds_its_plot_tables_and_settings_and_needs_nothing_else(saved):
    page = Page(saved / "report.html")
    pngs = (base64.b64encode((saved / f"{name}.png").read_bytes()) for name in ("plot", "measures"))
    assert page.links == [f"data:image/png;base64,{png.decode()}" for png in pngs]
    assert not page.tags & {"script", "link"}
    assert {MARKUP, "n_users", "12", "association=best-snr", "numpy"} <= set(page.texts)
    assert any(text.startswith("74.50 ± ") for text in page.texts)


def test_saving_overwrites_nothing(saved):
    with pytest.raises(InputError, match="already exists"):
        Results.load(SAMPLE).save(saved)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"format_version": 1', '"format_version": 99', "upgrade"),
        ("[60.0, 60.0, 70.0, 90.0]", "[60.0]", "missing"),
        ("[60.0, 60.0, 70.0, 90.0]", "[60.0, 60.0, 70.0, NaN]", "finite"),
        ('"cases"', '"others"', "cases"),
    ],
)
def test_a_later_or_damaged_file_is_refused(old, new, words, tmp_path):
    with pytest.raises(InputError, match=words):
        Results.load(edited(tmp_path, old, new))


def test_a_sweep_has_a_column_for_each_value_and_a_line_for_each_policy():
    radii = [200, 20, 40, 60, 100]
    options = {"episodes": 2, "optimum": False, "n_users": 12, "max_episode_steps": 1}
    results = evaluate(["hover"], sweep={"cluster_radius_m": radii}, **options)
    means = {row["cluster_radius_m"]: row["final_mbps"] for row in results.rows}
    headers = [line.split()[1:] for line in str(results).splitlines() if line.startswith("policy")]
    assert headers == [["200", "20", "40", "60"], ["100"]]
    assert re.findall(r"([\d.]+) ±", str(results)) == [f"{means[r]:.2f}" for r in radii]

    (axes,) = draw_comparison(results._record, summarise(results._record)).axes
    np.testing.assert_allclose(axes.containers[0][0].get_xydata(), sorted(means.items()))
    assert axes.get_xlabel() == "Cluster radius (m)"


@pytest.mark.usefixtures("without_figures")
def test_latex_spells_any_label_in_ascii_and_compiles(tmp_path):
    label = "α≥1 Größe x² µs 東"
    Results.load(edited(tmp_path, '"agent"', json.dumps(label))).save(tmp_path / "out")
    latex = (tmp_path / "out" / "tables.tex").read_text("ascii")
    assert r"$\alpha$$\geq$1 Gr\"{o}\ss{}e x\textsuperscript{2} $\mu$s (U+6771) &" in latex
    if shutil.which("pdflatex"):
        page = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{tables}"
        command = ["pdflatex", "-halt-on-error", page + r"\end{document}"]
        subprocess.run(command, cwd=tmp_path / "out", stdin=subprocess.DEVNULL, check=True)


def test_a_straggler_does_not_squeeze_the_leaders_onto_one_spot():
    record = Results.load(SAMPLE)._record
    bounds = np.array(record.cases[0].upper_bounds_mbps)
    for entry, share in zip(record.cases[0].entries, (0.999, 0.996, 0.2), strict=True):
        entry.episodes["final_mbps"] = [(share * bounds).tolist()] * len(entry.sources)
        entry.ignores_capacity = False
    figure = draw_comparison(record, summarise(record))
    figure.draw_without_rendering()
    assert figure.axes[0].get_xlabel().startswith("Last-step gap to the optimum")
    for axes, leaders in zip(figure.axes[:2], ((0.1, 0.4), (0, 0.27)), strict=True):
        first, second = (axes.transData.transform((value, 0))[0] for value in leaders)
        assert second - first > 0.08 * axes.bbox.width


def test_every_line_of_a_sweep_has_a_style_of_its_own():
    names = ["ga", *(f"ga:generations={n}" for n in range(6)), *"abcdef"]
    styles = policy_styles(names)
    for part in ("color", "marker", "linestyle"):
        assert len({style[part] for style in styles.values()}) == len(names)
    assert styles["ga"]["color"] == policy_style("ga")["color"]


def test_uavs_on_one_spot_show_as_several():
    uavs = np.array([(0.0, 0, 22), (0, 0, 22), (1, 0, 40), (300, 0, 22)])
    axes = new_figure(5, 5).subplots()
    draw_placement(axes, Placement(uavs * (1, 1, 0), uavs, np.arange(4), np.ones(4), 1), Scenario())
    marks_px = sorted(
        line.get_transform().transform(line.get_xydata())[0, 0]
        for line in axes.lines
        if len(line.get_xydata()) and line.get_marker() == "^"
    )
    assert len(marks_px) == 4
    assert np.diff(marks_px).min() > 8
    assert [text.get_text() for text in axes.texts] == ["3 UAVs: 22, 40 m", "22 m"]
