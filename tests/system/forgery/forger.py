"""Changes, adds, drops and swaps the parts of honest certificates, and makes the checksum good again."""

import copy
import functools
import math

import numpy as np

from .judge import simplex_fit
from .studies import DONORS

SPLITS = ["apart", "tight", ">=", "<=", ">", "<", "above", "below"]
ODD_VALUES = [None, True, False, "", "1", [], {}, [[]], 0, -1, 1, 0.5, 2**63, 2**64 - 1, 1e308, 5e-324]


@functools.cache
def hash_of(text):
    value = 0xCBF29CE484222325
    for byte in text.encode():
        value = (value ^ byte) * 0x100000001B3 % 2**64
    return f"{value:016x}"


@functools.cache
def shortest_text(number):
    if abs(number) < 1e15 and number == int(number):
        return str(int(number))
    return min(np.format_float_positional(number, trim="-"), np.format_float_scientific(number, trim="-"), key=len)


def checksum(certificate):
    def row_text(row):
        return "".join(shortest_text(cell + 0.0) + "," for cell in row)

    return hash_of("".join(row_text(row) + name for name in "xz" for row in certificate[name]))


def is_number(value):
    return isinstance(value, int | float) and not isinstance(value, bool)


class Forger:
    """Each method that is listed in `forge` edits a certificate in place."""

    def __init__(self, dice, judge, others):
        self.dice = dice
        self.judge = judge
        self.others = others  # honest certificates of other specs, and of other data

    def forge(self, honest):
        """Returns a mutant and the names of its edits. Two in five start from false weights with their true RMSPE, so
        that only the tree, or only the check of attainment, stands in their way."""
        certificate = copy.deepcopy(honest)
        edits = [self.change, self.add, self.drop, self.swap, self.borrow] * 2
        edits += [self.edit_tree] * 5 + [self.add_identity, self.spread_weight, self.move_claim, self.reorder_donors]
        edits += [self.edit_tangent] * 4 * bool(self.judge.kind.floor)
        chosen = self.dice.choices(edits, k=self.dice.choice([1, 1, 1, 2, 3]))
        if self.dice.random() < 0.4:
            chosen = [self.dice.choice([self.claim_worse_fit] * 3 + [self.claim_better_fit]), *chosen[1:]]
            chosen += [self.edit_tree] * self.dice.randrange(3) + [self.edit_tangent] * self.dice.randrange(2)
        for edit in [*chosen, self.mend_checksum]:
            try:
                edit(certificate)
            except (LookupError, TypeError, ValueError, AttributeError):
                continue  # an earlier edit has taken away what this one needs
        return certificate, [edit.__name__ for edit in chosen]

    def mend_checksum(self, certificate):
        certificate["data_checksum"] = checksum(certificate)

    def place(self, certificate, field=None):
        """A random container in the certificate, and a key of it. Each field is as likely as any other."""
        holder, key = certificate, field or self.dice.choice(list(certificate))
        while isinstance(holder[key], list | dict) and holder[key] and self.dice.random() < 0.9:
            holder = holder[key]
            key = self.dice.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        return holder, key

    def changed(self, value):
        if isinstance(value, bool):
            return not value
        if value in SPLITS:
            return self.dice.choice(SPLITS)
        if not is_number(value) or abs(value) > 1e200 or self.dice.random() < 0.1:
            return copy.deepcopy(self.dice.choice(ODD_VALUES))
        if isinstance(value, int):
            return self.dice.randrange(len(DONORS))
        step = self.dice.choice([-1, 1]) * 10 ** self.dice.uniform(-17, 0)
        beside = math.nextafter(value, math.copysign(math.inf, step))
        return self.dice.choice([beside, value * (1 + step), value + step, value * abs(step) ** 3, -value, 0.0])

    def change(self, certificate, field=None):
        holder, key = self.place(certificate, field)
        holder[key] = self.changed(holder[key])

    def add(self, certificate, field=None):
        holder, key = self.place(certificate, field)
        holder.insert(self.dice.randint(0, len(holder)), self.dice.choice([copy.deepcopy, self.changed])(holder[key]))

    def drop(self, certificate, field=None):
        holder, key = self.place(certificate, field)
        del holder[key]

    def swap(self, certificate, field=None):
        holder, key = self.place(certificate, field)
        other = self.dice.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        holder[key], holder[other] = holder[other], holder[key]

    def borrow(self, certificate):
        """Takes a few fields from another certificate, or all but a few."""
        other = self.dice.choice(self.others)
        few = self.dice.sample(list(other), self.dice.randint(1, 3))
        for field in self.dice.choice([few, [field for field in other if field not in few]]):
            certificate[field] = copy.deepcopy(other[field])

    def edit_tree(self, certificate):
        tree = certificate["tree"]
        at = self.dice.randrange(len(tree))
        leaf = copy.deepcopy(self.dice.choice([step for step in tree if "split" not in step]))
        way = self.dice.randrange(8)
        if way == 0:  # one leaf closes everything from here on
            tree[at:] = [leaf] * self.dice.randint(1, 4)
        elif way == 1:  # a needless split, with this step in both children
            split = {"split": self.dice.choice(SPLITS), "at": self.dice.randrange(3), "value": self.dice.gauss(0, 1)}
            tree[at:at] = [split, copy.deepcopy(tree[at])]
        elif way == 2:  # conflicts in the place of all bounds, which alone depend on the claim
            tree[:] = [{"conflict": self.any_combination()} if "bound" in step else step for step in tree]
        elif way == 3:
            tree.insert(at, {"cut": self.any_combination()})
        else:
            [self.change, self.add, self.drop, self.swap][way - 4](certificate, "tree")

    def edit_tangent(self, certificate):
        """Makes tangents claim more than they may, or moves the ends of the ranges on which they rest."""
        tree = certificate["tree"]
        bounds = [step["bound"] for step in tree if "bound" in step]
        way = self.dice.randrange(4)
        if way == 0:
            for step in tree:
                if "value" in step:
                    step["value"] += self.dice.random() * (-1 if step["split"] == "above" else 1)
        elif way == 1:
            self.change(self.dice.choice([bound for bound in bounds if "tangent" in bound]), "tangent")
        elif way == 2:  # every bound gets a huge tangent, with a negative multiplier or a negative sum
            donors = self.dice.sample(range(len(DONORS)), 2)
            alpha = [-1e6, self.dice.choice([0, 1e6, 2e6])]
            for bound in bounds:
                bound["tangent"] = {"donors": donors, "alpha": alpha, "slopes": [0.0] * len(bound["signs"])}
        else:
            factor = self.dice.choice([-1, 0, 1.1, 10])
            field = self.dice.choice(["alpha", "slopes"])
            for tangent in [bound["tangent"] for bound in bounds if "tangent" in bound]:
                tangent[field] = [factor * value for value in tangent[field]]

    def any_combination(self):
        rows = range(len(self.judge.owners))
        return {
            "donors": self.dice.sample(range(len(DONORS)), self.dice.randint(1, 4)),
            "predictors": [row for row in rows if self.dice.random() < 0.5],
            "gamma": self.dice.random() < 0.5,
        }

    def add_identity(self, certificate):
        """One that a row of x nearly meets: the row itself or an honest identity, plus a trace of other rows."""
        rows = len(certificate["x"])
        row = self.dice.randrange(rows)
        own = {"row": row, "coefficients": [float(m == row) for m in range(rows)]}
        identity = self.dice.choice([own, *certificate["identities"]])
        trace = 10 ** self.dice.uniform(-25, -11)
        coefficients = [value + trace * self.dice.gauss(0, 1) for value in identity["coefficients"]]
        kept = self.dice.choice([certificate["identities"], []])
        certificate["identities"] = [*kept, {"row": identity["row"], "coefficients": coefficients}]

    def spread_weight(self, certificate):
        """Gives every donor a little more weight, perhaps with the sum and the RMSPE made good."""
        weights = np.array(certificate["donor_weights"], dtype=float) + 10 ** self.dice.uniform(-14, -4)
        if self.dice.random() < 0.7:
            weights /= weights.sum()
        certificate["donor_weights"] = weights.tolist()
        if self.dice.random() < 0.5:
            certificate["rmspe"] = math.sqrt(np.mean((np.array(certificate["z"], dtype=float) @ weights) ** 2))

    def move_claim(self, certificate):
        factor = 1 + self.dice.choice([-1, 1]) * 10 ** self.dice.uniform(-13, -1)
        for field in self.dice.choice([["rmspe"], ["lower_bound"], ["rmspe", "lower_bound"]]):
            certificate[field] *= factor

    def reorder_donors(self, certificate):
        """Swaps two donors in some of the lists that have them."""
        first, second = self.dice.sample(range(len(DONORS)), 2)
        for lists in [[certificate["donors"]], [certificate["donor_weights"]], certificate["x"], certificate["z"]]:
            for items in lists if self.dice.random() < 0.8 else []:
                items[first], items[second] = items[second], items[first]

    def claim(self, certificate, weights):
        listed = [float(weights[DONORS.index(donor)]) for donor in certificate["donors"]]
        rmspe = self.judge.rmspe(weights)
        certificate.update(donor_weights=listed, rmspe=rmspe, lower_bound=rmspe * (1 - 1e-6))
        certificate["support"] = [j for j, weight in enumerate(listed) if weight > 1e-9]

    def claim_worse_fit(self, certificate):
        """Claims the fit of other predictor weights, which are far from the optimal ones or near them."""
        spread = 10 ** self.dice.uniform(-3, 1)
        honest = dict(zip(certificate["predictors"], certificate["predictor_weights"]))
        other = {name: weight * 10 ** (spread * self.dice.gauss(0, 1)) for name, weight in honest.items()}
        least = max(other.values(), default=0) * (self.judge.kind.floor or 1e-9) * (1 + 1e-12)
        other = {name: max(weight, least) for name, weight in other.items()}
        certificate["predictor_weights"] = [other[name] for name in certificate["predictors"]]
        weights = self.judge.donor_weights(other)
        if not other:  # without predictors, any donor weights are attained
            weights[self.dice.randrange(len(DONORS))] += spread
        self.claim(certificate, weights / weights.sum())

    def claim_better_fit(self, certificate):
        """Claims the best fit of the outcome alone, which no predictor weights need give."""
        self.claim(certificate, simplex_fit(self.judge.z))
