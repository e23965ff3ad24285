"""An .xlsx as a zip of parts. Parts that nobody changes are written back as they came."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from functools import cache
from urllib.parse import unquote

from lxml import etree

from ideg_xl.errors import InputError

MOST_UNPACKED_BYTES = 1_000_000_000
MOST_PARTS = 20_000
# The container of .xls files and of encrypted workbooks.
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
ZIP_SIGNATURE = b"PK\x03\x04"

Element = etree._Element


def parse(xml: bytes) -> Element:
    try:
        root = etree.fromstring(xml, _parser())
    except etree.XMLSyntaxError:
        raise InputError("file.damaged") from None
    if root.getroottree().docinfo.doctype:
        raise InputError("file.damaged")
    return root


@cache
def _parser() -> etree.XMLParser:
    return etree.XMLParser(resolve_entities=False, no_network=True)


def serialise(root: Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def sibling_tag(element: Element, name: str) -> str:
    """A tag in the element's own namespace."""
    return etree.QName(etree.QName(element).namespace, name).text


def relationship_id(element: Element) -> str:
    return next((str(value) for key, value in element.items() if key.endswith("}id")), "")


class Package:
    def __init__(self, content: bytes) -> None:
        if content.startswith(OLE_SIGNATURE):
            encrypted = "EncryptedPackage".encode("utf-16-le") in content
            raise InputError("file.encrypted" if encrypted else "file.other_format")
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                entries = archive.infolist()
                # zipfile never reads past a part's declared size, so the sum is a true limit.
                if len(entries) > MOST_PARTS or sum(entry.file_size for entry in entries) > MOST_UNPACKED_BYTES:
                    raise InputError("file.too_large", megabytes=MOST_UNPACKED_BYTES / 1e6)
                self.parts = {entry.filename: archive.read(entry) for entry in entries if not entry.is_dir()}
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, OSError):
            raise InputError("file.damaged") from None
        if "mimetype" in self.parts or "xl/workbook.bin" in self.parts:
            raise InputError("file.other_format")
        self._trees: dict[str, Element] = {}
        self._changed: set[str] = set()

    def read(self, part: str) -> bytes:
        if part not in self.parts:
            raise InputError("file.damaged")
        return self.parts[part]

    def tree(self, part: str) -> Element:
        if part not in self._trees:
            self._trees[part] = parse(self.read(part))
        return self._trees[part]

    def edit(self, part: str) -> Element:
        """The part's tree, to be written back."""
        self._changed.add(part)
        return self.tree(part)

    def related(self, part: str, kind: str) -> dict[str, str]:
        """The parts of one kind that a part points to, by relationship id. The package itself is ""."""
        return {str(link.get("Id")): target for link, target in self._links(part) if _is_kind(link, kind)}

    def remove_related(self, part: str, kind: str) -> None:
        for link, target in list(self._links(part)):
            if _is_kind(link, kind):
                self.edit(_links_part(part)).remove(link)
                self.parts.pop(target, None)
                types = self.edit("[Content_Types].xml")
                for entry in [entry for entry in types if entry.get("PartName") == f"/{target}"]:
                    types.remove(entry)

    def _links(self, part: str) -> Iterator[tuple[Element, str]]:
        for link in self.tree(_links_part(part)) if _links_part(part) in self.parts else ():
            if link.get("TargetMode") != "External":
                target = posixpath.join("/", posixpath.dirname(part), unquote(link.get("Target", "")))
                yield link, posixpath.normpath(target).lstrip("/")

    def to_bytes(self) -> bytes:
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w") as archive:
            for part, content in self.parts.items():
                # With no date in the zip, equal workbooks are equal bytes.
                xml = serialise(self._trees[part]) if part in self._changed else content
                archive.writestr(zipfile.ZipInfo(part), xml, zipfile.ZIP_DEFLATED, compresslevel=4)
        return output.getvalue()


def _links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _is_kind(link: Element, kind: str) -> bool:
    return link.get("Type", "").endswith(f"/{kind}")
