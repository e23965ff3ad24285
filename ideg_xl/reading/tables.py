"""From a grid to records: a headed table, columns in order, or a plain list."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ideg_xl.errors import IdegError, InputError
from ideg_xl.messages import Message
from ideg_xl.reading.answers import Questions
from ideg_xl.reading.concepts import mentions
from ideg_xl.reading.contents import Contents, are_numbering
from ideg_xl.reading.furniture import caption, filled, page_furniture, summary_rows
from ideg_xl.reading.headers import Header, find_header, titles_of
from ideg_xl.reading.numbers import looks_numeric
from ideg_xl.reading.records import Records
from ideg_xl.reading.roles import ENOUGH, LABEL, SYNONYM, Casting, Columns, require_headers
from ideg_xl.reading.rules import without_ignored
from ideg_xl.reading.source import Source, column_letters
from ideg_xl.reading.units import header_unit
from ideg_xl.reading.values import Grid, as_grid, is_blank, label_of, shown
from ideg_xl.reading.words import normalised, spellings

_DITTO = ('"', "''", "〃", "idem", "Idem", "IDEM", "ditto")


class Table:
    """The rows under a header, less a report's furniture, with a role for each column that has one."""

    def __init__(self, grid: Grid, header: Header, columns: Columns, source: Source) -> None:
        self._grid, self.source, self.notes = grid, source, list(source.notes)
        above = [index for index in range(header.first_row) if filled(grid[index])]
        if above and not source.is_file:
            raise InputError("table.above_header").at(source.place(above[0], 0, wide=False))
        self._note("note.titles", above)
        self.titles = told_apart(header.titles)
        self.rows: Sequence[int] = range(header.last_row + 1, len(grid))
        if not all(type(row[0]) is float for row in grid[header.last_row + 1 :]):
            self.rows = [index for index in self.rows if not all(map(is_blank, grid[index]))]
        captions = self._without_furniture(header, columns) if source.is_file else {}
        self.cells = [[grid[index][at] for index in self.rows] for at in range(len(self.titles))]
        self.casting = self._cast(columns)
        for label, values in captions.items():
            self._try_caption(label, values, columns)
        if source.is_file:
            self._without_summaries()
            self._fill_dittos()
        try:
            for headers in [*source.answers.columns.values(), *([header] for header in source.answers.codes)]:
                require_headers(headers, self.titles)
        except IdegError as error:
            raise error.at(source.name) from None

    def _note(self, key: str, rows: Sequence[int] | set[int]) -> None:
        if rows:
            self.notes.append(Message(key, rows=self.source.row_list(rows)))

    def _cast(self, columns: Columns) -> Casting:
        return Casting(columns, self.titles, list(map(Contents, self.cells)), self.source.answers)

    def _without_furniture(self, header: Header, columns: Columns) -> dict[str, list[Any]]:
        """Gives the captions that could be a required column, each with its value for every row."""
        grid = self._grid
        candidates = [*range(header.first_row), *(self.rows if len(self.titles) > 1 else ())]
        captions = {
            index: found
            for index in candidates
            if ":" in str(grid[index][0] or filled(grid[index])[:1]) and (found := caption(grid[index]))
        }
        # A label that heads several groups of rows is a caption, whatever it says.
        uses = Counter(label for label, _ in {found for index, found in captions.items() if index > header.last_row})
        names = [key for key in columns.needed if columns.roles[key].holds == "name"]
        captions = {
            index: found
            for index, found in captions.items()
            if any(columns.claim(key, found[0]) >= SYNONYM or uses[found[0]] > 1 for key in names)
        }
        furniture = page_furniture(grid, self.rows, range(header.last_row + 1)) | (captions.keys() & set(self.rows))
        self._note("note.furniture", furniture)
        self.rows = [index for index in self.rows if index not in furniture]
        by_label: dict[str, list[Any]] = {}
        for label in dict.fromkeys(label for label, _ in captions.values()):
            value, values = None, {}
            for index in range(len(grid)):
                value = captions[index][1] if captions.get(index, ("",))[0] == label else value
                values[index] = value
            by_label[label] = [values[index] for index in self.rows]
        return by_label

    def _try_caption(self, label: str, values: list[Any], columns: Columns) -> None:
        """A line such as "Turbine: WT 1" stands for a column, unless the table has a good one of its own."""
        keys = [key for key in columns.needed if columns.roles[key].holds == "name"]
        is_chosen = any(label in headers for headers in self.source.answers.columns.values())
        is_wanted = any(self.casting.strengths.get(key, 0) < SYNONYM - 1 for key in keys)
        if label not in self.titles and (is_chosen or is_wanted):
            self.titles.append(label)
            self.cells.append(values)
            self.casting = self._cast(columns)

    def _without_summaries(self) -> None:
        width = len(self._grid[0])
        used = [at for positions in self.casting.chosen.values() for at in positions if at < width]
        if totals := summary_rows(self._grid, self.rows, used):
            self._note("note.totals", totals)
            kept = [at for at, index in enumerate(self.rows) if index not in totals]
            self.rows = [self.rows[at] for at in kept]
            self.cells = [[column[at] for at in kept] for column in self.cells]
            self.casting = self._cast(self.casting.columns)

    def _fill_dittos(self) -> None:
        rows = set()
        for column in self.cells:
            for at in [at for at, cell in enumerate(column) if at and isinstance(cell, str) and cell in _DITTO]:
                column[at] = column[at - 1]
                rows.add(self.rows[at])
        self._note("note.dittos", rows)

    def records(self) -> Records:
        chosen, roles, answers = self.casting.chosen, self.casting.columns.roles, self.source.answers
        cells = {key: self.cells[positions[0]] for key, positions in chosen.items()}
        headers = {key: "+".join(self.titles[at] for at in positions) for key, positions in chosen.items()}
        alone = {positions[0] for positions in chosen.values() if len(positions) == 1}
        others = {
            title or column_letters(at + 1): self.cells[at]
            for at, title in enumerate(self.titles)
            if at not in alone and not all(map(is_blank, self.cells[at]))
        }
        cells |= {key: [value] * len(self.rows) for key, value in answers.values.items() if key in roles}
        positions = {key: positions[0] for key, positions in chosen.items()}
        records = Records(self.source, cells, self.rows, positions, headers, others, list(self.notes))
        for key, together in chosen.items():
            if len(together) > 1:
                records.join(key, {self.titles[at]: self.cells[at] for at in together}, roles[key].holds)
        return records


def told_apart(titles: Sequence[str]) -> list[str]:
    """A second column with the same header is "Date (2)", so that it can be named."""
    seen: Counter[str] = Counter()
    distinct = []
    for title in titles:
        seen[title.casefold()] += 1
        distinct.append(f"{title} ({seen[title.casefold()]})" if title and seen[title.casefold()] > 1 else title)
    return distinct


def has_header(grid: Grid, columns: Columns, source: Source) -> bool:
    header = find_header(grid, columns, source)
    return bool(header and header.is_complete)


def headed_records(grid: Grid, columns: Columns, source: Source) -> Records | None:
    """None unless a header names every required column. The user's rules have picked the rows."""
    header = find_header(grid, columns, source)
    if not header or not header.is_complete:
        return None
    table = Table(grid, header, columns, source)
    if table.casting.missing:
        return None
    if table.casting.questions:
        raise Questions([question.at(source.name) for question in table.casting.questions])
    return without_ignored(_without_empty(table.records()))


def _without_empty(records: Records) -> Records:
    """The rows with something in a column that is read."""
    columns = [records.cells[key] for key in records.positions]
    if not columns or set(map(type, columns[0])) <= {float, int}:
        return records
    empty = set(range(len(records)))
    for column in columns:
        empty = {index for index in empty if is_blank(column[index])}
    if empty and records.source.is_file:
        records.notes.append(Message("note.empty_rows", rows=records.row_list(empty)))
    return records.subset([index for index in range(len(records)) if index not in empty]) if empty else records


def refuse_what_may_matter(records: Records) -> Records:
    """For a result that has no room for a warning: a column that looks like a count, an age or a second time."""
    for header in records.unused:
        if _may_matter(header) and Contents(records.others[header]).are_numbers:
            raise InputError("table.may_matter", header=header).at(records.source.name)
    return records


def _may_matter(header: str) -> bool:
    """Not a year's number, nor a time that is plainly of something else."""
    is_aside = mentions(header, "repair down cost cost_share date holder paperwork")
    if (is_aside or normalised(header) in spellings("header", "calendar")) and not mentions(header, "count"):
        return False
    return mentions(header, "count age life time span unit_name meter") or header_unit(header).is_known


def release_numbering(records: Records) -> None:
    """A column such as "Failure number" is no count of failures where it numbers them."""
    header = records.headers.get("count", "count")
    is_plain = mentions(header, "count") or records.source.answers.says("count")
    if not is_plain and are_numbering(records.cells["count"]):
        records.release("count")


def records_at(grid: Grid, positions: Mapping[str, int], source: Source, is_headed: bool = False) -> Records:
    """Of a table whose columns are known by their places."""
    titles = titles_of(grid[0]) if is_headed else ("",) * len(grid[0])
    table = Table(grid, Header(0, is_headed - 1, titles), Columns(()), source)
    table.casting.chosen = {key: (at,) for key, at in positions.items()}
    records = table.records()
    return _without_empty(replace(records, headers={key: title for key, title in records.headers.items() if title}))


def read_records(value: Any, columns: Columns, source: Source, in_order: bool = False) -> Records:
    """A table by its headers or, if `in_order` and it has none, by the order of its columns."""
    grid = as_grid(value)
    if (records := headed_records(grid, columns, source)) is not None:
        return records
    if in_order and len(columns.required) <= len(grid[0]) <= len(columns.keys):
        return records_at(grid, dict(zip(columns.keys, range(len(grid[0])), strict=False)), source)
    raise InputError("table.no_header", headers=list(columns.needed)).at(source.name)


def own_positions(header: Sequence[Any], keys: Sequence[str], only_by_name: Sequence[str] = ()) -> dict[str, int]:
    """Where the columns of one of our own tables stand, among any that a user has added."""
    casting = Casting(Columns((), tuple(keys)), titles_of(header))
    if doubts := [question for question in casting.questions if question.about not in only_by_name]:
        raise doubts[0]
    strengths = casting.strengths
    return {
        key: at for key, (at,) in casting.chosen.items() if strengths[key] >= (LABEL if key in only_by_name else ENOUGH)
    }


def read_list(value: Any, key: str, source: Source, **beside: Any) -> Records:
    """A column, row or block of values, with ranges of the same size `beside` it. Any of them may have a header."""
    ranges = {key: (as_grid(value), source)}
    ranges |= {name: (as_grid(cells), Source(label)) for name, (label, cells) in beside.items() if cells is not None}
    cells, places, headers = {}, {}, {}
    for name, (grid, origin) in ranges.items():
        width = len(grid[0])
        cells[name] = [row[0] for row in grid] if width == 1 else [cell for row in grid for cell in row]
        places[name] = _place_in_block(origin, width)
        if len(cells[name]) != len(cells[key]):
            sizes = {"size": len(cells[key]), "other_size": len(cells[name])}
            raise InputError("table.unequal", name=source.name, other=origin.name, **sizes)

    rows: Sequence[int] = range(len(cells[key]))
    if not set(map(type, cells[key])) <= {float, int}:
        rows = [index for index in rows if not all(is_blank(column[index]) for column in cells.values())]
        if rows and _heads_a_list(cells[key][rows[0]], key):
            headers = {name: label_of(column[rows[0]]) for name, column in cells.items()}
            for name in list(cells)[1:]:
                if looks_numeric(cells[name][rows[0]]) or shown(headers[name]).upper() in ("F", "S", "TRUE", "FALSE"):
                    raise InputError("table.beside_header").at(places[name](rows[0]))
            rows = rows[1:]
        cells = {name: [column[index] for index in rows] for name, column in cells.items()}
    return Records(source, cells, rows, dict.fromkeys(cells, 0), headers, notes=list(source.notes), places=places)


def _heads_a_list(cell: object, key: str) -> bool:
    names_a_unit = key == "time" and isinstance(cell, str) and cell[:1].isalpha() and header_unit(cell).is_known
    return names_a_unit or Columns((key,)).names(cell)


def _place_in_block(source: Source, width: int) -> Callable[[int], Message]:
    return lambda index: source.place(*divmod(index, width), wide=width > 1)
