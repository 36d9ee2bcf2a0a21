"""Nodes, members, steel and deck, from the message and with every check."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from designpoint.core.arrays import Ints
from designpoint.core.errors import Mistakes, suggestion
from designpoint.core.ranges import ANY, NOT_NEGATIVE, POSITIVE, Range
from designpoint.structural.jacket.model import Frame, Steel, Topside
from designpoint.structural.jacket.reading.quantities import Quantities
from designpoint.v1.jacket_pb2 import JacketStudy

_STEEL_KN_PER_M3 = 77.0
_FRACTION = Range(0, 1, above=True)
_SHORTEST_M = 1e-6
# A search for a like id costs as much as the list is long, so only the first mistakes get one.
_MOST_SUGGESTIONS = 10


def index_of(rows: Sequence[Any], path: str, mistakes: Mistakes) -> dict[str, int]:
    index: dict[str, int] = {}
    for i, row in enumerate(rows):
        if not row.id:
            mistakes.add(f"{path}[{i}].id", "is missing")
        elif index.setdefault(row.id, i) != i:
            mistakes.add(f"{path}[{i}].id", f"the id '{row.id}' is used twice")
    return index


def read_frame(study: JacketStudy, nodes: Mapping[str, int], values: Quantities) -> Frame:
    mistakes = values.mistakes
    position = np.empty((len(study.nodes), 3))
    for i, node in enumerate(study.nodes):
        for axis, field in enumerate(("x_m", "y_m", "z_m")):
            value = values.read(node, f"nodes[{i}]", field, ANY)
            position[i, axis] = values.place(value, "frame", "position_m", i, axis)
    supported = np.zeros(len(position), bool)
    supported[_node_list(study.supports, "supports", nodes, mistakes)] = True

    index_of(study.members, "members", mistakes)
    ends, tubes = [], []
    for m, member in enumerate(study.members):
        path = f"members[{m}]"
        i, j = (
            _node(getattr(member, f), f"{path}.{f}", nodes, mistakes) for f in ("node_i", "node_j")
        )
        diameter, thickness = (
            values.place(values.read(member, path, field, POSITIVE), "frame", field, m)
            for field in ("diameter_m", "thickness_m")
        )
        if min(i, j) >= 0 and math.dist(position[i], position[j]) < _SHORTEST_M:
            where = f"nodes '{member.node_i}' and '{member.node_j}' are at one place"
            mistakes.add(path, f"member '{member.id}' has zero length: {where}")
        if thickness > diameter / 2:
            cause = f"{thickness:g} m is more than half the diameter of {diameter:g} m"
            mistakes.add(f"{path}.thickness_m", cause)
        ends.append((i, j))
        tubes.append((diameter, thickness))
    diameters, thicknesses = np.array(tubes).T.copy()
    return Frame(
        tuple(node.id for node in study.nodes),
        position,
        supported,
        tuple(member.id for member in study.members),
        tuple(member.group for member in study.members),
        np.array(ends, np.int64),
        diameters,
        thicknesses,
        np.array(
            [m.flooded if m.HasField("flooded") else study.sea.flooded for m in study.members]
        ),
    )


def read_steel(study: JacketStudy, values: Quantities) -> Steel:
    """Capacities that are not given read as NaN, since the response does not need them."""
    number = values.section(study.steel, "steel", "steel")
    rule = study.compression.WhichOneof("capacity")
    strength = values.read(study.steel, "steel", "yield_strength_mpa", POSITIVE, math.nan)
    factor = values.read(
        study.compression, "compression", "effective_length_factor", POSITIVE, math.nan
    )
    own = np.empty((2, len(study.members)))
    for m, member in enumerate(study.members):
        path = f"members[{m}]"
        defaults = {"yield_strength_mpa": strength, "effective_length_factor": factor}
        for row, (field, default) in enumerate(defaults.items()):
            value = values.read(member, path, field, POSITIVE, default)
            own[row, m] = values.place(value, "steel", field, m)
        if member.HasField("effective_length_factor") and rule == "yield_fraction":
            cause = "has no effect, because compression is a fraction of yield"
            values.mistakes.add(f"{path}.effective_length_factor", cause)
    fraction = None
    if rule == "yield_fraction":
        fraction = values.section(study.compression, "compression", "steel")(rule, _FRACTION)
    modulus = number("youngs_modulus_mpa", POSITIVE)
    return Steel(
        modulus,
        number("unit_weight_kn_per_m3", NOT_NEGATIVE, _STEEL_KN_PER_M3),
        own[0],
        own[1],
        fraction,
    )


def require_capacities(study: JacketStudy, mistakes: Mistakes) -> None:
    if not study.compression.WhichOneof("capacity"):
        mistakes.add("compression", "give yield_fraction, or effective_length_factor for buckling")
    if not study.steel.yield_strength_mpa.WhichOneof("value") and not all(
        member.yield_strength_mpa.WhichOneof("value") for member in study.members
    ):
        mistakes.add("steel.yield_strength_mpa", "is missing, and not every member has its own")


def read_topside(study: JacketStudy, nodes: Mapping[str, int], values: Quantities) -> Topside:
    deck_nodes, weight = np.zeros(0, np.int64), 0.0
    if study.HasField("deck"):
        deck_nodes = _node_list(study.deck.nodes, "deck.nodes", nodes, values.mistakes)
        weight = values.section(study.deck, "deck", "topside")("weight_mn", NOT_NEGATIVE)
    loaded, loads = (
        np.zeros(len(study.point_loads), np.int64),
        np.zeros((len(study.point_loads), 3)),
    )
    for i, load in enumerate(study.point_loads):
        path = f"point_loads[{i}]"
        loaded[i] = _node(load.node, f"{path}.node", nodes, values.mistakes)
        for axis, field in enumerate(("x_mn", "y_mn", "z_mn")):
            value = values.read(load, path, field, ANY, 0.0)
            loads[i, axis] = values.place(value, "topside", "point_loads_mn", i, axis)
    return Topside(deck_nodes, weight, loaded, loads)


def _node(name: str, path: str, nodes: Mapping[str, int], mistakes: Mistakes) -> int:
    """-1 if there is no such node."""
    if name not in nodes:
        hint = suggestion(name, nodes) if len(mistakes.violations) < _MOST_SUGGESTIONS else ""
        mistakes.add(path, f"unknown node '{name}'{hint}" if name else "is missing")
    return nodes.get(name, -1)


def _node_list(
    names: Sequence[str], path: str, nodes: Mapping[str, int], mistakes: Mistakes
) -> Ints:
    if not names:
        mistakes.add(path, "name at least one node")
    found: dict[str, int] = {}
    for i, name in enumerate(names):
        if name in found:
            mistakes.add(f"{path}[{i}]", f"node '{name}' is named twice")
        found[name] = _node(name, f"{path}[{i}]", nodes, mistakes)
    return np.array(list(found.values()), np.int64)
