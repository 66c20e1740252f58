"""Finds arguments that the program would accept, but read otherwise than their caller means them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ._errors import InputError, SynthctlWarning
from ._values import as_list, is_series, is_unordered, key_of, text_of, to_json

# A result's spec has all of these keys, and one that a person wrote hardly ever does.
RESOLVED_KEYS = {"data", "donors", "incomplete_donors", "period", "method", "analyses"}

# For each key, the keys of a result's spec whose defaults were worked out from it.
DEPENDENT_KEYS = {
    **dict.fromkeys(["treatment_start", "anticipation", "period"], ("fit_period", "predictors", "outcome_model")),
    "fit_period": ("predictors", "outcome_model"),
    "validation_period": ("predictors",),
    "predictors": ("method",),
}


def reusable(value: Any) -> Any:
    """The value with a list in place of each generator, which the checks, or a batch's first spec, would use up."""
    if isinstance(value, Mapping):
        return {key: reusable(item) for key, item in value.items()}
    return [reusable(item) for item in value] if isinstance(value, (Iterator, list)) else value


def stale_defaults(base: Mapping[str, Any], keys: Mapping[str, Any]) -> list[SynthctlWarning]:
    """A warning if `base` is a result's spec, and `keys` change something that its defaults came from."""
    if not RESOLVED_KEYS.issubset(base):
        return []
    changed = {key for key in DEPENDENT_KEYS if key in keys and to_json(keys[key], f".{key}") != to_json(base.get(key))}
    varied = set(keys["grid"]) if isinstance(keys.get("grid"), Mapping) else set()
    kept = {key for cause in changed | varied for key in DEPENDENT_KEYS.get(cause, ()) if base.get(key)}
    kept -= {*keys, *varied}
    if base["method"] != "outcome-only":  # no other method is the default for want of predictors
        kept.discard("method")
    if not kept:
        return []
    names = ", ".join(f'"{key}"' for key in sorted(kept))
    message = (
        f"A result's spec has its defaults filled in, so these keys stay as in the earlier run: {names}. "
        "Give them anew, or start from your own keys."
    )
    return [SynthctlWarning("kept_from_spec", message)]


def check_pairing(spec: Mapping[str, Any]) -> None:
    """A list of starts is paired with the treated units by position, so both must have an order that was meant."""
    treated: Any = spec.get("treated")
    starts: Any = spec.get("treatment_start")
    listed = to_json(starts, ".treatment_start")
    if not isinstance(listed, list) or len(set(map(str, listed))) < 2:
        return
    if is_unordered(treated) or is_unordered(starts):
        raise InputError(
            'a set has no order, so "treated" cannot be paired with "treatment_start". '
            "Give two lists, or the starts as {unit: period}."
        )
    if not is_series(starts) or (is_series(treated) and treated.index.equals(starts.index)):
        return
    units = {text_of(unit) for unit in as_list(to_json(treated, ".treated"))}
    if treated is None or is_series(treated) or units & set(map(text_of, starts.index)):
        raise InputError(
            'the index of "treatment_start" may hold units or numbers of rows. Add .to_dict() if it holds units, '
            'or .tolist() if the starts are in the order of "treated".'
        )


def with_shared_keys(name: str, own: Mapping[str, Any], shared: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of one spec of a batch. If it disagrees with a keyword argument, either one might be meant."""
    merged = {key_of(key): value for key, value in shared.items()}
    for key, value in ((key_of(key), value) for key, value in own.items()):
        if key in merged and to_json(merged[key], f".{key}") != to_json(value, f".{key}"):
            raise InputError(
                f'"{key}" is given both as an argument and in the spec "{name}". '
                "Keys that a spec may replace go in `spec`, as in spec=study."
            )
        merged[key] = value
    return merged
