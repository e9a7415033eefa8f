"""One module for each element. Kernels work on all the elements of a type at once."""

from fe_plugin.core.elements.beam import Beam
from fe_plugin.core.elements.line import LineElement
from fe_plugin.core.elements.rigid import Rigid
from fe_plugin.core.elements.spring import Link, Spring
from fe_plugin.core.elements.truss import Truss

__all__ = ["LINE_ELEMENTS", "LineElement"]

# By name in `structure.KINDS`.
LINE_ELEMENTS: dict[str, type[LineElement]] = {
    "truss": Truss,
    "beam": Beam,
    "timoshenko": Beam,
    "spring": Spring,
    "rigid": Rigid,
    "link": Link,
}
