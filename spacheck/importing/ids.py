"""One distinct id for each row."""

from spacheck.importing.account import Filled, Renamed
from spacheck.importing.sheet import Sheet


def read_ids(sheet: Sheet) -> tuple[str, ...]:
    given = [""] * sheet.size
    if "id" in sheet:
        given = sheet.texts("id")
        sheet.record("id")
    reserved = set(given)
    repeats: dict[str, int] = {}
    ids = []
    for index, (row, text) in enumerate(zip(sheet.table.rows, given)):
        name = stem = text or f"S{index + 1}"
        if text and text not in repeats:
            repeats[text] = 1
        else:
            copy = repeats.get(text, 1)
            while name in reserved:
                copy += 1
                name = f"{stem}-{copy}"
            reserved.add(name)
            if text:
                repeats[text] = copy
                sheet.account.renamed.append(Renamed(row.number, text, name))
        ids.append(name)
    if blank := [row.number for row, text in zip(sheet.table.rows, given) if not text]:
        rows = blank if len(blank) < sheet.size else None
        sheet.account.filled.append(Filled("id", len(blank), "S1, S2, ... in file order", rows))
    return tuple(ids)
