"""Computing on a file's rows before they are combined, checked against files that were combined here."""

import csv
import json
from collections import defaultdict

from harness import load, main
from tables import TableCase, advised_keys, as_csv, warnings_of, with_advice

CODE = "derived_after_combining"


def read_rows(spec):
    with open(spec["data"], encoding="utf-8") as file:
        return list(csv.DictReader(file))


def without(spec, *keys):
    return {key: value for key, value in spec.items() if key not in keys}


class DeriveRows(TableCase):
    def setUp(self):
        super().setUp()
        self.orders = self.case_spec("derive-after-combine")
        self.by_rows = {**without(self.orders, "derive"), "derive_rows": self.orders["derive"]}

    def test_the_warning_leads_to_the_sum_of_the_products(self):
        wrong = self.run_spec(self.orders)
        self.assertAlmostEqual(wrong["average_effect"], 2730, delta=0.5)
        right = self.run_spec(with_advice(without(self.orders, "derive"), advised_keys(warnings_of(wrong)[CODE])))
        self.assertAlmostEqual(right["average_effect"], 206.3, 1)
        self.assertNotIn(CODE, warnings_of(right))
        sums = defaultdict(float)
        for row in read_rows(self.orders):
            sums[row["store"], row["week"]] += float(row["price"]) * float(row["quantity"])
        self.write("d.csv", as_csv([["store", "week", "revenue"], *([*key, value] for key, value in sums.items())]))
        plain = {**without(self.orders, "derive", "combine_rows"), "data": "d.csv"}
        self.assertEqual(right["path"], self.run_spec(plain)["path"])
        self.assertEqual(right["path"], self.run_spec(right["spec"])["path"])

    def test_which_expressions_get_the_warning(self):
        for derive, is_warned in [
            ({"revenue": "quantity * (price > 4)"}, True),
            ({"twice": "2 * price", "revenue": "twice * quantity"}, True),
            ({"revenue": "quantity / price"}, False),
            ({"revenue": "quantity / price * quantity"}, False),
            ({"revenue": "2 * quantity + price"}, False),
            ({"revenue": "quantity * (week > 0)"}, False),
        ]:
            with self.subTest(derive):
                self.assertEqual(CODE in warnings_of(self.run_spec({**self.orders, "derive": derive})), is_warned)
        self.assertNotIn(CODE, warnings_of(self.run_spec({**self.orders, "where": {"item": "tea"}})))
        weighted = self.run_spec({**self.orders, "combine_rows": {"price": {"mean": "quantity"}, "quantity": "sum"}})
        self.assertNotIn(CODE, warnings_of(weighted))
        self.assertAlmostEqual(weighted["average_effect"], 206.3, 1)

    def test_expressions_build_on_each_other_and_serve_every_later_key(self):
        expected = self.run_spec(self.by_rows)["average_effect"]
        for keys in [
            {"derive_rows": {"price": "price / 2", "half": "price * quantity", "revenue": "2 * half"}},
            {"combine_rows": {"revenue": "sum"}},
            {
                "derive_rows": {"each": "price * quantity", "rows": "1"},
                "combine_rows": {"each": "mean", "rows": "sum"},
                "derive": {"revenue": "each * 3 + rows - 3"},
            },
        ]:
            with self.subTest(keys):
                self.assertAlmostEqual(self.run_spec({**self.by_rows, **keys})["average_effect"], expected, 6)

    def test_faults_name_the_row(self):
        with open(self.orders["data"], encoding="utf-8") as file:
            self.write("d.csv", file.read().replace("s0,1,mug,5,", "s0,1,mug,five,"))
        self.assertIn('line 3: "price" is "five"', self.refusal({**self.by_rows, "data": "d.csv"}))
        for expression, words in [
            ("quantity / (price - 5)", 'line 3: "derive_rows.revenue" divides by 0'),
            ("lag(price)", 'Move it to "derive"'),
            ("prize", 'Did you mean "price"'),
        ]:
            self.assertIn(words, self.refusal({**self.by_rows, "derive_rows": {"revenue": expression}}))

    def test_a_batch_keeps_each_spec_to_its_own_expression(self):
        formulas = ["price * quantity", "price + quantity"]
        self.write("grid.json", {**self.by_rows, "grid": {"derive_rows.revenue": formulas}})
        self.synthctl("batch", "grid.json", "--out", "out")
        in_batch = sorted(load(path)["average_effect"] for path in (self.dir / "out").rglob("result.json"))
        alone = [self.run_spec({**self.by_rows, "derive_rows": {"revenue": text}}) for text in formulas]
        self.assertEqual(in_batch, sorted(result["average_effect"] for result in alone))

    def test_text_on_combined_rows_becomes_shares(self):
        spec = self.case_spec("text-predictor-combined")
        self.assertAlmostEqual(self.run_spec(spec)["average_effect"], 0.6203, 4)
        rows = read_rows(spec)
        marked = [[*row.values(), int(row["sex"] == "f"), int(row["sex"] == "m")] for row in rows]
        self.write("d.csv", as_csv([[*rows[0], "sex=f", "sex=m"], *marked]))
        for rule in [{"mean": "wt"}, "mean", {"answer": "mean", "sex": "mean"}]:
            with self.subTest(json.dumps(rule)):
                shares = self.run_spec({**spec, "combine_rows": rule})
                numeric_rule = "mean" if "sex" in rule else rule
                dummies = {"data": "d.csv", "combine_rows": numeric_rule, "predictors": ["sex=f", "sex=m", "answer"]}
                self.assertAlmostEqual(
                    shares["average_effect"], self.run_spec({**spec, **dummies})["average_effect"], 6
                )

    def test_a_stray_text_among_combined_numbers_makes_no_shares(self):
        spec = self.case_spec("text-predictor-combined")
        rows = [[*row.values(), "?" if k % 2 else k] for k, row in enumerate(read_rows(spec))]
        self.write("d.csv", as_csv([["region", "year", "answer", "wt", "sex", "age"], *rows]))
        self.assertIn("not a number", self.refusal({**spec, "data": "d.csv", "predictors": ["age", "answer"]}))


if __name__ == "__main__":
    main()
