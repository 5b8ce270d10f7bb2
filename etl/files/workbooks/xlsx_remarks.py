"""The comments and drawings of an xlsx sheet."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from salmondb.etl.cells.grid import Place, Sheet, position
from salmondb.etl.files.workbooks import remarks
from salmondb.etl.files.workbooks.parts import Parts, local


def _words(element: Element) -> str:
    return "".join(text.text or "" for text in element.iterfind(".//{*}t"))


def _place(comment: Element) -> Place:
    return position(comment.attrib["ref"].partition(":")[0])


def _add_notes(sheet: Sheet, root: Element) -> None:
    for comment in root.iterfind("{*}commentList/*"):
        text = _words(comment).replace("_x000D_", "").replace("_x000a_", "\n")
        remarks.add_comment(sheet, _place(comment), text)


def _add_threads(sheet: Sheet, root: Element) -> None:
    threads: dict[Place, list[str]] = defaultdict(list)
    for comment in root.iterfind("{*}threadedComment"):
        threads[_place(comment)].append(comment.findtext("{*}text") or "")
    for place, texts in threads.items():
        remarks.add_comment(sheet, place, "\n".join(texts))


def _add_drawings(sheet: Sheet, root: Element) -> None:
    for anchor in root:
        row, column = (anchor.findtext(f".//{{*}}from/{{*}}{tag}") for tag in ("row", "col"))
        place = (max(int(row), 0), max(int(column), 0)) if row and column else None
        text = "\n".join(map(_line, anchor.iterfind(".//{*}txBody/{*}p")))
        if text.strip():
            remarks.add_aside(sheet, "text box", text, place)
        if anchor.find(".//{*}pic") is not None:
            remarks.add_aside(sheet, "picture", "", place)
        if anchor.find(".//{*}graphicFrame") is not None:
            remarks.add_aside(sheet, "chart", "", place)


def _line(paragraph: Element) -> str:
    return "".join(
        "\n" if local(run.tag) == "br" else run.findtext("{*}t") or "" for run in paragraph
    )


def add_remarks(sheet: Sheet, parts: Parts, part: str) -> None:
    # A threaded comment replaces the note that Excel writes beside it for older versions.
    readers = {"comments": _add_notes, "threadedComment": _add_threads, "drawing": _add_drawings}
    links = sorted(set(parts.links(part).values()))
    for kind, reader in readers.items():
        for link in links:
            if link.kind == kind:
                reader(sheet, parts.tree(link.part))
    for link in links:
        if link.kind in ("oleObject", "package"):
            remarks.add_aside(sheet, "embedded object")
