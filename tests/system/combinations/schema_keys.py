"""Which keys of the schema the drawn specs use, and why the others are not drawn."""

READING_KEYS = ("delimiter", "decimal", "encoding", "header_line", "missing", "date_order", "layout", "sheet", "member")
READING_KEYS += ("last_line", "skip_columns", "zero", "periods")
NOT_DRAWN = {
    "$schema": "It is free text.",
    "description": "It is free text.",
    "labels": "Labels change texts in figures and the report, and no number.",
    "figures": "It changes the size and look of figures, and no number. test_figures.py covers it.",
    "extends": "It is resolved before the spec is read, and test_commands.py covers it.",
    "derive_rows": "It changes how rows become cells, and test_derive_rows.py compares it with files combined there.",
    "grid": "Each alternative becomes a plain spec, and test_batch.py covers that.",
    **{
        f"read.{key}": "It changes how text becomes cells, which the tests of formats and panels cover."
        for key in READING_KEYS
    },
}


def keys_in_schema(node, schema, path="", seen=()):
    """Dotted paths. A list adds nothing to the path, a free name adds `*`, and a shared definition starts anew."""
    if "$ref" in node:
        name = node["$ref"].rpartition("/")[2]
        return set() if name in seen else keys_in_schema(schema["$defs"][name], schema, f"<{name}>.", (*seen, name))
    keys = set()
    for other in [*node.get("anyOf", []), *([node["items"]] if "items" in node else [])]:
        keys |= keys_in_schema(other, schema, path, seen)
    for name, child in node.get("properties", {}).items():
        keys |= {path + name} | keys_in_schema(child, schema, f"{path}{name}.", seen)
    if isinstance(node.get("additionalProperties"), dict):
        keys |= keys_in_schema(node["additionalProperties"], schema, f"{path}*.", seen)
    return keys


def keys_in_spec(value, node, schema, path=""):
    """The paths of keys_in_schema that a spec uses."""
    if not isinstance(value, (dict, list)):
        return set()
    if "$ref" in node:
        name = node["$ref"].rpartition("/")[2]
        return keys_in_spec(value, schema["$defs"][name], schema, f"<{name}>.")
    keys = set()
    for other in node.get("anyOf", []):
        keys |= keys_in_spec(value, other, schema, path)
    if isinstance(value, list):
        return keys.union(*(keys_in_spec(item, node["items"], schema, path) for item in value if "items" in node))
    for name, child in value.items():
        if name in node.get("properties", {}):
            keys |= {path + name} | keys_in_spec(child, node["properties"][name], schema, f"{path}{name}.")
        elif isinstance(node.get("additionalProperties"), dict):
            keys |= keys_in_spec(child, node["additionalProperties"], schema, f"{path}*.")
    return keys


def is_within(key, listed):
    return key == listed or key.startswith(f"{listed}.")
