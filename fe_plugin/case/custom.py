"""Checks on elements from outside the package."""

import copy

import numpy as np

from fe_plugin.case.wording import listed, place
from fe_plugin.core.arrays import DOFS, Floats, Ints
from fe_plugin.core.elements.base import Element
from fe_plugin.core.errors import InputError

_ROUND_OFF = 1e-8


def used_nodes(elements: tuple[Element, ...], count: int) -> Ints:
    """Every node of the elements, each checked against the mesh's `count` of points."""
    for element in elements:
        name = type(element).__name__
        if not isinstance(element, Element):
            raise InputError(f"Custom elements must be an instance of a subclass of Element, not {name}.")
        nodes = getattr(element, "nodes", None)
        if not isinstance(nodes, np.ndarray) or nodes.ndim != 2 or not nodes.size or nodes.dtype.kind not in "iu":
            raise InputError(f"{name}.nodes must hold a row of point indices for each element; see Element.__init__.")
        if len(bad := nodes[(nodes < 0) | (nodes >= count)]):
            raise InputError(f"{name}.nodes has the index {bad[0]}, and the mesh's points are 0 to {count - 1}.")
        if not element.dofs or len(set(element.dofs) & set(DOFS)) != len(element.dofs):
            raise InputError(f"{name}.dofs is {element.dofs!r}, and must be a tuple of some of {listed(DOFS)}.")
    return np.concatenate([np.zeros(0, np.intp), *(element.nodes.ravel().astype(np.intp) for element in elements)])


def renumbered(element: Element, node_of: Ints, points: Floats, lumped: bool) -> Element:
    """A checked copy on the structure's nodes."""
    element, name = copy.copy(element), type(element).__name__
    element.nodes = node_of[element.nodes]
    corners = points[element.nodes]
    width = element.nodes.shape[1] * len(element.dofs)
    for method, given in ("stiffness", element.stiffness(corners)), ("mass", element.mass(corners, lumped)):
        what = f"{name}.{method}"
        matrices = _shaped(given, corners, width, what)
        scale = np.sqrt(np.abs(np.einsum("nii->ni", matrices)))
        scale = np.maximum(scale, 1e-4 * scale.max(axis=1, keepdims=True)) + 1e-150
        scaled = matrices / scale[:, :, None] / scale[:, None]
        _require(np.abs(scaled - scaled.transpose(0, 2, 1)).max(axis=(1, 2)), corners, f"{what} is not symmetric")
        _require(-np.linalg.eigvalsh(scaled)[:, 0], corners, f"{what} has a negative eigenvalue")
    axes = _shaped(element.axes(corners), corners, 3, f"{name}.axes")
    skew = np.abs(axes @ axes.transpose(0, 2, 1) - np.eye(3)).max(axis=(1, 2)) + (np.linalg.det(axes) < 0)
    _require(skew, corners, f"{name}.axes is not a rotation")
    return element


def _shaped(given: object, corners: Floats, width: int, what: str) -> Floats:
    matrices, shape = np.asarray(given), (len(corners), width, width)
    if matrices.shape != shape or matrices.dtype.kind not in "iuf":
        raise InputError(f"{what} must return real numbers of shape {shape}, not {matrices.dtype} of {matrices.shape}.")
    _require(1.0 - np.isfinite(matrices).all(axis=(1, 2)), corners, f"{what} is not finite")
    return matrices.astype(float)


def _require(error: Floats, corners: Floats, fault: str) -> None:
    if len(bad := np.flatnonzero(error > _ROUND_OFF)):
        raise InputError(f"{fault} for element {bad[0]}, whose first node is at {place(corners[bad[0], 0])}.")
