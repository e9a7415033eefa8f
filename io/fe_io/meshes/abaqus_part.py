"""The nodes, elements and sets of one scope of an Abaqus deck: a part, an instance, or the model itself."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fe_io.meshes.abaqus_cards import Card, fields, padded
from fe_io.meshes.cells import Ints, Labels, distinct, join, spans

_LINE = re.compile(r"(?:T[23]D|B[23]|PIPE[23]|ELBOW3)(\d)[A-Z]*")
_TWO_NODES = re.compile(r"FRAME[23]D|SPRING[A2]|DASHPOT[A2]|(?:CONN|RB)[23]D2|R2D2|GAP[A-Z]+|JOINTC|DC1D2")
_POINT = re.compile(r"MASS|ROTARYI|HEATCAP|SPRING1|DASHPOT1|DCOUP[23]D")
_SURFACE = re.compile(r"(?:C3D|DC[23]D|AC[23]D|CP[ES]|CG?AX|COH|CIN|CSS|S\d|SC\d|STRI|SAX|DS\d|M3D|R3D|SFM|F3D)\w*")


@dataclass(frozen=True)
class Elements:
    """Elements of one type. `nodes` has a row of node numbers for each, in order along a line."""

    dim: int
    labels: Ints
    nodes: Ints


@dataclass
class NamedSet:
    """Numbers, and rows of (first, last, step) that are matched against the numbers that exist."""

    name: str
    labels: list[Ints] = field(default_factory=list)
    ranges: list[Ints] = field(default_factory=list)

    def add(self, other: "NamedSet") -> None:
        self.labels = [distinct(join(self.labels + other.labels))]
        self.ranges = [np.unique(join(self.ranges + other.ranges).reshape(-1, 3), axis=0)]

    def find(self, known: Labels) -> tuple[Ints, Ints]:
        """The indices of the members, and the listed numbers that do not exist."""
        listed = join(self.labels)
        found = known.find(listed)
        parts = [found[found >= 0]]
        for first, last, step in join(self.ranges).reshape(-1, 3).tolist():
            within = slice(known.sorted.searchsorted(first), known.sorted.searchsorted(last, "right"))
            parts.append(known.order[within][(known.sorted[within] - first) % step == 0])
        return join(parts), listed[found < 0]


@dataclass
class Part:
    """`sets` is keyed by "NSET" or "ELSET" and the name in upper case."""

    node_labels: list[Ints] = field(default_factory=list)
    points: list[NDArray[np.float64]] = field(default_factory=list)
    elements: list[Elements] = field(default_factory=list)
    sets: dict[tuple[str, str], NamedSet] = field(default_factory=dict)
    node_count: int = 0
    element_count: int = 0

    def named(self, kind: str, name: str) -> NamedSet:
        return self.sets.setdefault((kind, name.upper()), NamedSet(name))

    def copy(self) -> "Part":
        sets = {key: NamedSet(old.name, [*old.labels], [*old.ranges]) for key, old in self.sets.items()}
        return Part([*self.node_labels], [*self.points], [*self.elements], sets, self.node_count, self.element_count)

    def add_nodes(self, card: Card, labels: Ints, points: NDArray[np.float64]) -> None:
        self.node_count += len(labels)
        card.source.limit(self.node_count, "nodes")
        self.node_labels.append(labels)
        self.points.append(points)
        if card.options.get("NSET"):
            self.named("NSET", card.options["NSET"]).labels.append(labels)

    def add_elements(self, card: Card, elements: Elements) -> None:
        self.element_count += len(elements.labels)
        card.source.limit(self.element_count, "elements")
        self.elements.append(elements)
        if card.options.get("ELSET"):
            self.named("ELSET", card.options["ELSET"]).labels.append(elements.labels)


def read_nodes(card: Card, part: Part) -> None:
    table = card.table(1, 4)
    points = table[:, 1:]
    system = card.options.get("SYSTEM", "R").upper()
    if system not in ("R", "C") or not np.isfinite(points).all():
        raise card.error("coordinates must be finite numbers, and rectangular or cylindrical (SYSTEM=R or C).")
    if system == "C":
        radius, angle = points[:, 0], np.radians(points[:, 1])
        points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), points[:, 2]])
    part.add_nodes(card, card.whole(table[:, 0]), points)


def read_elements(card: Card, part: Part) -> bool:
    """Add the elements, and tell whether any has an orientation node."""
    kind = card.option("TYPE").upper()
    dim, size = _shape(kind, card)
    values, counts = card.rows()
    first = np.cumsum(counts) - counts
    if dim > 1:
        # Solids of 15 nodes or more take several lines each.
        many = re.match(r"[A-Z]*3D(\d\d)", kind)
        labels = values[:: int(many[1]) + 1] if many and int(many[1]) >= 15 else values[first]
        part.add_elements(card, Elements(dim, card.whole(labels), np.empty((len(labels), 0), np.int64)))
        return False
    may_orient = kind.startswith(("B3", "PIPE3", "FRAME3"))
    wrong = (counts < 1 + size) | (counts > 1 + size + may_orient)
    if wrong.any():
        raise card.error(f"element {values[first[wrong][0]]:.15g} does not have the {size} nodes of a {kind}.")
    table = card.whole(padded(values, counts, 1 + size))
    part.add_elements(card, Elements(dim, table[:, 0], table[:, 1:]))
    return bool((counts > 1 + size).any())


def _shape(kind: str, card: Card) -> tuple[int, int]:
    """Dimension and number of nodes. A truss's last digit counts its nodes; a beam's gives its order."""
    if line := _LINE.fullmatch(kind):
        return 1, max(int(line[1]), 2) if kind.startswith("T") else 3 if line[1] == "2" else 2
    for pattern, shape in ((_TWO_NODES, (1, 2)), (_POINT, (0, 1)), (_SURFACE, (2, 0))):
        if pattern.fullmatch(kind):
            return shape
    raise card.error(f"the element type {kind} is not known. Give lines a type such as B31 or T3D2.")


def read_set(card: Card, target: NamedSet) -> list[str]:
    """Add the numbers of an *NSET or *ELSET to `target`, and return the entries that are names."""
    if "GENERATE" in card.options:
        ranges = card.whole(card.table(2, 3))
        ranges[ranges[:, 2] == 0, 2] = 1
        if (ranges[:, 1] < ranges[:, 0]).any() or (ranges[:, 2] < 0).any():
            raise card.error("GENERATE needs rows of first, last and step, with rising numbers.")
        target.ranges.append(ranges)
        return []
    if not re.search(r"[^\d\s,]", card.data):
        target.labels.append(card.whole(card.rows()[0]))
        return []
    entries = [entry.strip('"') for line in card.data.split("\n") for entry in fields(line)]
    target.labels.append(np.array([int(entry) for entry in entries if is_label(entry)], dtype=np.int64))
    return [entry for entry in entries if not is_label(entry)]


def is_label(text: str) -> bool:
    return re.fullmatch(r"[0-9]{1,15}", text) is not None


def generate_nodes(card: Card, part: Part) -> None:
    """*NGEN: evenly spaced nodes on the straight line between two others."""
    if card.options.get("LINE", "L").upper() != "L":
        raise card.error("only straight lines are generated. List the nodes of a curve under *NODE.")
    for first, last, step in card.whole(card.table(2, 3)).tolist():
        count, rest = divmod(last - first, step or 1)
        ends = Labels(join(part.node_labels)).find(np.array([first, last]))
        if count < 1 or rest or (ends < 0).any():
            raise card.error(f"nodes {first} and {last} must both exist, a whole number of steps apart.")
        card.source.limit(part.node_count + count - 1, "nodes")
        start, end = np.concatenate(part.points)[ends]
        part.add_nodes(card, first + (step or 1) * np.arange(1, count), np.linspace(start, end, count + 1)[1:-1])
        if card.options.get("NSET"):
            part.named("NSET", card.options["NSET"]).labels.append(np.array([first, last]))


def generate_elements(card: Card, part: Part) -> None:
    """*ELGEN: copies of an element in up to three directions, each with a count, a node step and a number step."""
    for row in card.whole(card.table(1, 10)):
        master, (counts, node_steps, label_steps) = row[0], np.where(row[1:] == 0, 1, row[1:]).reshape(3, 3).T
        block = next((block for block in part.elements if master in block.labels), None)
        if block is None or (counts < 1).any():
            raise card.error(f"the master element {master} must exist, and the counts must be positive.")
        card.source.limit(part.element_count - 1 + int(np.prod(counts, dtype=object)), "elements")
        steps = np.indices(counts[::-1].tolist()).reshape(3, -1)[::-1].T[1:]
        nodes = block.nodes[np.flatnonzero(block.labels == master)[0]] + (steps @ node_steps)[:, None]
        part.add_elements(card, Elements(block.dim, master + steps @ label_steps, nodes))
        if card.options.get("ELSET"):
            part.named("ELSET", card.options["ELSET"]).labels.append(np.array([master]))


def nodes_of(elements: NamedSet, part: Part) -> Ints:
    """The numbers of the nodes that the lines and point elements of a set use."""
    chosen, _ = elements.find(Labels(join(block.labels for block in part.elements)))
    size = join(np.full(len(block.labels), block.nodes.shape[1]) for block in part.elements)
    return join(block.nodes for block in part.elements)[spans((np.cumsum(size) - size)[chosen], size[chosen])]
