"""Draws every kind of figure from one small panel with awkward names, for the tests that look at figures."""

import csv
import datetime
import random

LONG = "The United Kingdom of Great Britain and Northern Ireland, with Crown Dependencies and Overseas Territories"
NAMES = [
    f"{LONG} (north)",
    f"{LONG} (south)",
    f"{LONG} (east)",
    "東京都千代田区霞が関" * 5,
    "Ханты-Мансийский автономный округ — Югра, ЖЮЩШМ ЖЮЩШМ",
    "المملكة العربية السعودية ومنطقة الشرق الأوسط وشمال أفريقيا",
    "Vie\u0323\u0302t Nam, Tha\u0300nh pho\u0302\u0301 Ho\u0302\u0300 Chi\u0301 Minh " * 2,
    "W" * 60,
    "Ελληνική Δημοκρατία",
    "A & B <c>",
    *(f"region_of_statistics_level_three_with_the_code_{k:05}_of_2021" for k in range(14)),
]
DAYS = [str(datetime.date(2021, 3, 1) + datetime.timedelta(days)) for days in range(26)]
PREDICTOR = "share of the population aged 25 to 64 with a tertiary education"


def write_panel(path):
    draw = random.Random(1)
    trend = [draw.gauss(0, 0.5) + 0.1 * t for t in range(len(DAYS))]
    with open(path, "w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file)
        rows.writerow(["unit", "day", "huge", "tiny", PREDICTOR, "人口密度", "kind"])
        for k, name in enumerate(NAMES):
            level, loading = (draw.gauss(0, 1), draw.gauss(1, 0.3)) if k else (0, 1)
            for t, day in enumerate(DAYS):
                y = 20 + level + loading * trend[t] + draw.gauss(0, 0.15) - (k == 0 and t >= 22)
                rows.writerow([name, day, 1e11 * y, 1e-9 * y, draw.gauss(y, 1), draw.gauss(level, 1), NAMES[k % 4]])


def gallery_specs():
    """A spec for each name. Together they draw every figure that a run can draw."""
    base = {"data": "panel.csv", "unit": "unit", "time": "day", "outcome": "huge"}
    one = {**base, "treated": NAMES[0], "treatment_start": DAYS[22]}
    labels = {"outcome": "Gross domestic product per head of the population (2011 US dollars)", "treatment": LONG}
    analyses = ["placebo", "placebo_in_time", "leave_one_out", "sparse", "near_optimal", "power", "conformal"]
    return {
        "one": {
            **one,
            "predictors": [PREDICTOR, "人口密度"],
            "predictor_weights": "equal",
            "anticipation": 1,
            "analyses": ["placebo", "leave_one_out"],
            "labels": {**labels, "time": LONG, "figures": {"gap": {"title": LONG}, "balance": {"y_label": LONG}}},
        },
        "analyses": {**one, "outcome": "tiny", "analyses": [*analyses, "prediction_intervals"]},
        "decoupled": {**one, "method": "decoupled", "outcome_model": {"covariates": [PREDICTOR, "人口密度"]}},
        "groups": {
            **base,
            "treatment_start": {name: DAYS[18 + k % 3] for k, name in enumerate(NAMES[:8])},
            "anticipation": 1,
            "method": "pooled",
            "groups": "kind",
            "analyses": {"placebo": {"draws": 40}},
            "labels": labels,
        },
    }


def draw_gallery(case, folder, figures):
    """Runs the specs as a batch with this key `figures`, and returns the paths of all the SVG files."""
    write_panel(case.dir / "panel.csv")
    specs = [case.write(f"{name}.json", {**spec, "figures": figures}) for name, spec in gallery_specs().items()]
    case.synthctl("batch", *specs, "--charts", "--out", folder)
    return sorted((case.dir / folder).rglob("*.svg"))
