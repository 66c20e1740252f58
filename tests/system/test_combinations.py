"""Features that are each right alone must also be right together.

Each combination is a small panel and a spec, drawn from its number alone, and is put to the checks in combinations/.
A new key of the spec must be drawn there too, or be listed with a reason in combinations/schema_keys.py.

    SYNTHCTL_COMBINATIONS        how many to run
    SYNTHCTL_FIRST_COMBINATION   the number of the first, by default 0
    SYNTHCTL_KEEP_FAILURES       a folder that gets the specs and panels of each combination that fails
"""

import json
import os
import shutil
import sys
from collections import Counter
from pathlib import Path

from combinations import agreement, invariances, opening, rule_cells, rule_refits, tables
from combinations.compare import Fault, require
from combinations.draw import Dice, draw_study
from combinations.draw_method import METHODS
from combinations.files import full_spec, spec_text
from combinations.program import Program
from combinations.refusals import check_refusal
from combinations.schema_keys import NOT_DRAWN, is_within, keys_in_schema, keys_in_spec
from harness import Case, main

DEFAULT_COUNT = 550
COUNT = int(os.environ.get("SYNTHCTL_COMBINATIONS", DEFAULT_COUNT))
FIRST = int(os.environ.get("SYNTHCTL_FIRST_COMBINATION", "0"))
KEEP = os.environ.get("SYNTHCTL_KEEP_FAILURES")
# A check takes the program, the study, its result and dice, and returns how many comparisons it made.
CHECKS = (
    *agreement.CHECKS,
    *tables.CHECKS,
    *opening.CHECKS,
    *rule_refits.CHECKS,
    *rule_cells.CHECKS,
    *invariances.CHECKS,
)


def faults_of(number, study, program, counts):
    """The first difference that each check finds. Every check has its own dice, so that none depends on another."""
    writes_files = Dice(f"{number} files").chance(0.4)
    try:
        run = program.run(study, "study", *(["--out", program.folder / "out", "--no-figures"] if writes_files else []))
        if run.result is None:
            counts["refused"] += 1
            check_refusal(program, study, run)
            return []
        require(not study.planted_mistake, f"the study runs despite its mistake: {study.planted_mistake}")
    except Fault as fault:
        return [f"run: {fault}"]
    faults = []
    for check in CHECKS:
        try:
            counts[check.__name__] += check(program, study, run.result, Dice(f"{number} {check.__name__}"))
        except Fault as fault:
            counts[check.__name__] += 1
            faults.append(f"{check.__name__}: {fault} (last run: {program.last_spec_file.name})")
    return faults


class Combinations(Case):
    def test_combinations(self):
        counts = Counter()
        for number in range(FIRST, FIRST + COUNT):
            folder = self.dir / str(number)
            folder.mkdir()
            with self.subTest(combination=number):
                study = draw_study(number)
                faults = faults_of(number, study, Program(folder), counts)
                if faults and KEEP:
                    shutil.copytree(folder, Path(KEEP) / str(number), dirs_exist_ok=True)
                if faults:
                    self.fail("\n".join([f"combination {number}: {spec_text(study)}", *faults]))
            shutil.rmtree(folder)
        print(f"\n{COUNT} combinations: {dict(counts)}", file=sys.stderr)
        if COUNT >= DEFAULT_COUNT:
            self.assertLess(counts["refused"], 0.12 * COUNT, "too many combinations are refused to test much")
            self.assertEqual([check.__name__ for check in CHECKS if counts[check.__name__] < 5], [], "seldom applied")

    def test_every_key_is_drawn_or_has_a_reason(self):
        schema = json.loads(self.synthctl("schema").stdout)
        known = keys_in_schema(schema, schema)
        drawn = set().union(*(keys_in_spec(full_spec(draw_study(k)), schema, schema) for k in range(2000)))
        unexplained = {key for key in known - drawn if not any(is_within(key, listed) for listed in NOT_DRAWN)}
        self.assertEqual(unexplained, set(), "draw these keys, or give a reason in combinations/schema_keys.py")
        self.assertEqual(NOT_DRAWN.keys() - (known - drawn), set(), "these keys are drawn, or no longer exist")
        self.assertCountEqual(METHODS, schema["properties"]["method"]["anyOf"][0]["enum"])


if __name__ == "__main__":
    main()
