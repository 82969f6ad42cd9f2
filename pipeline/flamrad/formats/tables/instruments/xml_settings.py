"""The settings that a camera's program appends to its file as XML."""

from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_DEEPEST = 40  # LightField nests 14 deep


def parse_footer(text: bytes) -> Element:
    """The tree without namespaces, and without what the program marks as having had no effect."""
    if b"<!ENTITY" in text:  # a few of these expand to gigabytes
        raise ValueError("its XML defines entities")
    root = ElementTree.fromstring(text)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element[:] = [child for child in element if child.get("relevance") != "False"]
    return root


def leaves(parent: Element, above: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """Each value below the parent, as text or as an attribute, with a path such as "Adc/EMGain"."""
    for element in parent if len(above) < _DEEPEST else ():
        path = (*above, element.tag)
        if text := (element.text or "").strip():
            yield "/".join(path), text
        for name, value in element.attrib.items():
            if name not in ("type", "count", "id", "deviceID", "relevance") and "}" not in name:
                yield "/".join((*path, name)), value
        yield from leaves(element, path)
