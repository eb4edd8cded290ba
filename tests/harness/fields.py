"""Comparing JSON with that of an earlier release, to which fields may have been added."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

# A whole double is written as an integer is, so only a schema can tell the two apart.
JSON_TYPES = {
    dict: "object", list: "array", str: "string", bool: "boolean", int: "number", float: "number",
}


def walk(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Every value below this one, with its path. The items of an array share the path `NAME[]`."""
    children: list[tuple[str, Any]] = []
    if isinstance(value, dict):
        children = [(f"{path}.{name}".lstrip("."), child) for name, child in value.items()]
    elif isinstance(value, list):
        children = [(f"{path}[]", child) for child in value]
    for child_path, child in children:
        yield child_path, child
        yield from walk(child, child_path)


def field_types(value: Any) -> dict[str, set[str]]:
    """The types at each path. Null is left out, since it stands for an unknown of any type."""
    types: dict[str, set[str]] = defaultdict(set)
    for path, child in walk(value):
        types[path] |= set() if child is None else {JSON_TYPES[type(child)]}
    return dict(types)


def check_fields_kept(old: Any, new: Any) -> None:
    """Every field of `old` is in `new`, with the same type."""
    before, after = field_types(old), field_types(new)
    assert before, "there are no fields to compare"
    problems = []
    for path, types in before.items():
        if path not in after:
            problems.append(f"{path} is gone")
        elif types and after[path] != types:
            problems.append(f"{path} was {sorted(types)}, and is {sorted(after[path]) or 'null'}")
    assert not problems, "fields have changed: " + "; ".join(problems)


def without_additions(new: Any, old: Any) -> Any:
    """`new` without the fields that `old` lacks, so that the two can be compared with ==."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {name: without_additions(new[name], old[name]) for name in old if name in new}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return list(map(without_additions, new, old))
    return new


def without_nulls(value: Any) -> Any:
    """Avro has null for a field that JSON leaves out, and this makes the two alike."""
    if isinstance(value, dict):
        return {name: without_nulls(child) for name, child in value.items() if child is not None}
    return list(map(without_nulls, value)) if isinstance(value, list) else value
