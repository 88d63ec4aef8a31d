"""What GDAL loses of KML: the times of a ``gx:Track``, and placemarks outside a ``Document``."""

from xml.etree.ElementTree import Element

from ...errors import InputError
from ..table import quoted
from .layers import choose_layer
from .lines import Line, named_apart
from .markup import as_utf8, parse_xml


class Kml:
    """A file's placemarks, or those of the folder that ``layer`` names."""

    def __init__(self, text: str, layer: str | None) -> None:
        self._root = root = parse_xml(text)
        children = list(root)
        if layer is not None:
            folders = [each for each in root.iter() if each.tag in ("Folder", "Document")]
            name = choose_layer(filter(None, dict.fromkeys(map(_name, folders))), layer)
            chosen = [each for each in folders if _name(each) == name]
            inner = {each for folder in chosen for each in folder.iter() if each is not folder}
            children = [*root.iter("Schema"), *(each for each in chosen if each not in inner)]
        if [child.tag for child in children] != ["Document"]:
            document = Element("Document")
            document.extend(children)
            children = [document]
        root[:] = children
        self.placemarks = list(root.iter("Placemark"))

    def tracks(self) -> list[Line]:
        """One for each placemark with a track, or with several as its segments."""
        marks = [mark for mark in self.placemarks if mark.find(".//Track") is not None]
        return named_apart([Line(_name(mark), _samples(mark)) for mark in marks])

    def for_gdal(self, *, xml_ids: bool) -> bytes:
        """The file again, as UTF-8.

        Programs number their placemarks, and GDAL gives that as the column ``id``. Names mean more,
        so it stays only if ``xml_ids`` asks for it, or if it is complete and the names are not.
        """
        pins = [mark for mark in self.placemarks if mark.find(".//Point") is not None]
        are_needed = all(pin.get("id") for pin in pins) and not all(map(_name, pins))
        if not (xml_ids or are_needed):
            for mark in self.placemarks:
                mark.attrib.pop("id", None)
        self._root.attrib = {"xmlns": "http://www.opengis.net/kml/2.2"}
        return as_utf8(self._root)


def _name(element: Element) -> str:
    return element.findtext("name", "").strip()


def _samples(placemark: Element) -> list[tuple[str, str, str]]:
    samples = []
    for track in placemark.iter("Track"):
        points = [(each.text or "").replace(",", " ").split() for each in track.findall("coord")]
        times = [(each.text or "").strip() for each in track.findall("when")] or [""] * len(points)
        if len(times) != len(points):
            raise InputError(
                f"the track {quoted(_name(placemark))} has {len(times)} times for {len(points)} "
                "points; export it again"
            )
        # An empty point is KML's mark for a moment without a fix.
        samples += [(t, p[0], p[1]) for t, p in zip(times, points, strict=True) if len(p) >= 2]
    return samples
