"""Draws combination number k from seed k alone."""

import random

from .draw_analyses import draw_analyses
from .draw_design import draw_design
from .draw_method import METHODS, draw_method
from .draw_panel import draw_panel
from .draw_records import draw_records
from .refusals import plant_mistake


class Dice(random.Random):
    def chance(self, probability):
        return self.random() < probability

    def some(self, probability, **choices):
        """Each key with that probability, and then with one of its choices."""
        return {key: self.choice(values) for key, values in choices.items() if self.chance(probability)}


def draw_study(number):
    dice = Dice(number)
    method = dice.choice(METHODS)
    study = draw_panel(dice, method)
    draw_design(dice, study, method)
    draw_method(dice, study, method)
    draw_analyses(dice, study)
    draw_records(Dice(f"{number} records"), study)
    if dice.chance(0.03):
        plant_mistake(dice, study)
    return study
