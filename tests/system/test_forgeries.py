"""The mutation test: whenever `verify --spec` accepts a changed certificate, its claim must still be true.
SYNTHCTL_TRIALS multiplies the number of mutants."""

import collections
import json
import os
import random
import subprocess

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the matrices are tiny, and idle threads would spin

from forgery.forger import Forger, checksum
from forgery.judge import Judge
from forgery.studies import KINDS, Panel, spec_of
from harness import PROGRAM, Case, load, main

MUTANTS_PER_STUDY = 64 * int(os.environ.get("SYNTHCTL_TRIALS", "1"))
SEEDS = [1, 2]


class Forgeries(Case):
    def honest_certificates(self):
        """For each panel and kind of study: the spec's path, its judge and its certificate."""
        studies = []
        for seed in SEEDS:
            panel = Panel(seed)
            self.write(f"{seed}/data.csv", panel.csv())
            for kind in KINDS:
                spec = self.write(f"{seed}/{kind.name}.json", spec_of(kind))
                self.synthctl("run", spec, "--certificate", "--no-figures", "--out", "out")
                self.synthctl("verify", "out/certificate.json", "--spec", spec)
                certificate = load(self.dir / "out/certificate.json")
                judge = Judge(panel, kind)
                # A judge that missed the optimum, or a forger who could not mend the checksum, would test nothing.
                self.assertIsNone(judge.falsehood(certificate), (seed, kind, judge.optimum, certificate["rmspe"]))
                self.assertEqual(checksum(certificate), certificate["data_checksum"])
                studies.append((spec, judge, certificate))
        return studies

    def test_no_mutant_with_a_false_claim_is_accepted(self):
        studies = self.honest_certificates()
        certificates = [certificate for _, _, certificate in studies]
        steps = {name for certificate in certificates for step in certificate["tree"] for name in step}
        self.assertLessEqual({"split", "conflict", "cut", "bound"}, steps)
        trees = [step for certificate in certificates for step in certificate["tree"]]
        self.assertLessEqual({"above", "below"}, {step.get("split") for step in trees})
        self.assertTrue(any(step.get("bound", {}).get("tangent", {}).get("donors") for step in trees))
        self.assertTrue(any(certificate["identities"] for certificate in certificates))
        self.assertTrue(any(certificate["predictors_moved"] for certificate in certificates))
        ends = collections.Counter()
        for number, (spec, judge, honest) in enumerate(studies):
            forger = Forger(random.Random(number), judge, certificates)
            for trial in range(MUTANTS_PER_STUDY):
                mutant = honest
                while mutant == honest:
                    mutant, edits = forger.forge(honest)
                command = [PROGRAM, "verify", "-", "--spec", spec]
                done = subprocess.run(command, input=json.dumps(mutant), capture_output=True, text=True, check=False)
                where = f"{spec}, trial {trial}, {edits}: {done.stdout}{done.stderr}"
                self.assertIn(done.returncode, (0, 2), where)
                if done.returncode == 0:
                    self.assertIsNone(judge.falsehood(mutant), where)
                    if honest["predictors_moved"]:
                        self.assertIn("for predictors made exactly collinear", done.stdout, where)
                    ends["accepted and true"] += 1
                else:
                    self.assertIn("proves nothing", done.stderr, where)
                    ends["refused in the tree" if "the tree" in done.stderr else "refused elsewhere"] += 1
        print(f"{ends.total()} mutants: {dict(ends)}")
        self.assertEqual(len(ends), 3)
        self.assertGreater(min(ends.values()), ends.total() / 25)


main()
