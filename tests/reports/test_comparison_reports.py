"""A stored comparison of round, made-up numbers, as rows, tables and files.

Final throughput by layout: the agent's seeds 60 64 80 80 and 64 68 80 100, kmeans 60 60 70 90,
best-snr 40 40 60 60. The bounds are 80 80 100 100, HAP-only is 50, and episode means are 1 lower.
"""

import base64
import csv
import json
import re
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

from hapuav_gym import evaluate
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
    first_row = text.splitlines()[5]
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
        ('"format_version": 1', '"format_version": 2', "upgrade"),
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
    assert axes.get_xlabel() == "cluster_radius_m (m)"
