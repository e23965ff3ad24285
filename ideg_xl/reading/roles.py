"""Which column is which: each is scored for each role, from its header's words and its contents together."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from ideg_xl.errors import InputError
from ideg_xl.messages import listed
from ideg_xl.reading.answers import Answers, Question, either, option
from ideg_xl.reading.concepts import FILLER, concepts_of, mentions, words_of
from ideg_xl.reading.contents import Contents, Holds
from ideg_xl.reading.units import header_unit
from ideg_xl.reading.values import shown
from ideg_xl.reading.words import is_named, normalised, spellings, without_unit

# How strongly a header claims a role. A role's own cues lie between these.
KEY, LABEL, SYNONYM, MENTION, ENOUGH = 20.0, 10.0, 5.0, 2.8, 2.5
_TOO_CLOSE = 0.15
_MOST_UNEXPLAINED = 3
_MEASURE = re.compile(r"[(\[](?:k?g|t|lbs?|ton(?:ne)?s?|k?hz|rpm)[)\]]|(?<![a-z])k?hz\b", re.I)
_QUALIFIERS = frozenset({FILLER, "id", "number", "date", "time", "span", "unit_name", "actual", "total"})


@dataclass(frozen=True)
class Role:
    """A column that a table may have. Its header may be its key, its label, a synonym, or words that fit a cue."""

    key: str
    holds: Holds = "any"
    # By strength, lists such as "failure start, down start": all the concepts of one entry must be in the header.
    # After "=", the header may hold nothing else.
    cues: Mapping[float, str] = field(default_factory=dict)
    # Concepts that rule a header out, and ones that weaken it.
    never: str = ""
    less: str = ""
    # Whether a wrong choice changes a result, so that a tie is asked about.
    matters: bool = True
    # Whether the synonyms of its key hold in this table too.
    has_synonyms: bool = True
    # Whether it counts things, so that a header with a unit, such as "Weight (kg)", is another column's.
    is_count: bool = False
    # The role whose date this time of day goes with, and the role whose dates these come after.
    completes: str = ""
    follows: str = ""

    def claim(self, header: str) -> float:
        """From the header alone."""
        if header.strip() == self.key:
            return KEY
        if is_named(header, "column", self.key) or is_named(without_unit(header), "column", self.key):
            return LABEL + is_named(header, "column", self.key)
        is_synonym = bool({normalised(header), without_unit(header)} & spellings("column", self.key))
        if not header.strip()[:1].isalpha() and not header.strip().startswith("#"):
            # "120 h" is a badly typed number, not a header.
            return 0.0
        if self.is_count and _MEASURE.search(header):
            return 0.0
        if mentions(header, self.never) or (
            self.holds == "date" and header_unit(header).name in ("seconds", "minutes")
        ):
            return 0.0
        fitting = [
            strength - unexplained
            for strength, cues in self.cues.items()
            for cue in cues.split(",")
            if (unexplained := self._unexplained(header, cue.strip())) is not None
        ]
        if not fitting:
            return SYNONYM * (is_synonym and self.has_synonyms)
        return max(fitting) + 0.3 * mentions(header, "actual total") - 2 * mentions(header, self.less)

    def _unexplained(self, header: str, cue: str) -> float | None:
        """What the header's other words take from a cue. None if the cue does not fit."""
        wanted = set(cue.removeprefix("=").split())
        if not wanted <= concepts_of(header):
            return None
        explained = wanted | _QUALIFIERS | set(self.less.split())
        others = sum(not word & explained for word in words_of(header))
        return None if others and cue.startswith("=") else 0.8 * min(others, _MOST_UNEXPLAINED)

    def is_mentioned(self, header: str) -> bool:
        words = f" {normalised(header)} "
        is_word = header.strip()[:1].isalpha() and not mentions(header, self.never)
        return is_word and any(f" {word} " in words for word in spellings("column", self.key))


@dataclass(frozen=True)
class Columns:
    """What a kind of table holds. It serves the functions, the sheets and the import alike."""

    required: tuple[Role | str, ...]
    optional: tuple[Role | str, ...] = ()
    # Whether a required column may be known by one word of its header.
    loose: bool = True

    @cached_property
    def roles(self) -> dict[str, Role]:
        roles = (Role(role) if isinstance(role, str) else role for role in self.required + self.optional)
        return {role.key: role for role in roles}

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(self.roles)

    @cached_property
    def needed(self) -> tuple[str, ...]:
        return self.keys[: len(self.required)]

    @cached_property
    def claim(self) -> Callable[[str, str], float]:
        """Of a role's key, by a header. A formula brings the same headers at each recalculation."""
        return lru_cache(1024)(self._claim)

    @cached_property
    def claims(self) -> Callable[[tuple[str, ...]], Mapping[tuple[str, int], float]]:
        """Those of a row of headers that are strong enough, by role and position."""
        return lru_cache(256)(self._claims)

    def _claims(self, titles: tuple[str, ...]) -> Mapping[tuple[str, int], float]:
        claims = {(key, at): self.claim(key, title) for key in self.keys for at, title in enumerate(titles)}
        return {pair: claim for pair, claim in claims.items() if claim >= ENOUGH}

    def _claim(self, key: str, header: str) -> float:
        role = self.roles[key]
        claim = role.claim(header) if header else 0.0
        is_loose = self.loose and key in self.needed and claim < ENOUGH
        return MENTION if is_loose and role.is_mentioned(header) else claim

    def names(self, cell: object) -> bool:
        """Whether a cell could be the header of one of these columns."""
        return isinstance(cell, str) and any(self.claim(key, cell) >= ENOUGH for key in self.keys)


@dataclass
class Casting:
    """Gives out the roles, the strongest claim first. With no contents, the headers alone decide."""

    columns: Columns
    titles: Sequence[str]
    contents: Sequence[Contents] = ()
    answers: Answers = field(default_factory=Answers)
    # Each role's column, or several that are read together.
    chosen: dict[str, tuple[int, ...]] = field(default_factory=dict)
    strengths: dict[str, float] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)

    def __post_init__(self) -> None:
        for key, headers in self.answers.columns.items():
            if key in self.columns.roles and (found := positions_of(headers, self.titles)):
                self._give(key, found, KEY)
        self._give_out()

    def adopt(self, key: str, at: int) -> None:
        """Give a role to a column that has no claim to it, and then those that depend on it."""
        self._give(key, (at,), ENOUGH)
        self._give_out()

    def _give_out(self) -> None:
        barred = set(map(normalised, self.answers.unused))
        claims = {
            (key, at): claim
            for (key, at), claim in self.columns.claims(tuple(self.titles)).items()
            if not self.answers.says(key) and not (barred and normalised(self.titles[at]) in barred)
        }
        while scores := self._scores(claims):
            key, at = max(scores, key=lambda pair: (scores[pair], -pair[1]))
            best = scores[key, at]
            rivals = [other for (role, other), score in scores.items() if role == key and score > best - _TOO_CLOSE]
            self._give(key, (at,), best)
            is_tied = len(rivals) > 1 and not all(self._are_alike(key, at, other) for other in rivals)
            if is_tied and self.columns.roles[key].matters:
                self.questions.append(which_column("table.twice", key, [self.titles[other] for other in rivals]))

    @property
    def missing(self) -> list[str]:
        return [key for key in self.columns.needed if key not in self.chosen and key not in self.answers.values]

    @property
    def _taken(self) -> set[int]:
        return {at for positions in self.chosen.values() for at in positions}

    @property
    def free(self) -> list[int]:
        taken = self._taken
        return [at for at in range(len(self.titles)) if at not in taken]

    def _give(self, key: str, positions: tuple[int, ...], strength: float) -> None:
        """Of a date and its time together, the time takes the role that completes the date's."""
        roles = self.columns.roles.values()
        if len(positions) == 2 and (clock := next((role.key for role in roles if role.completes == key), None)):
            self.chosen[clock], positions = positions[1:], positions[:1]
        self.chosen[key], self.strengths[key] = positions, strength

    def _scores(self, claims: Mapping[tuple[str, int], float]) -> dict[tuple[str, int], float]:
        taken = self._taken
        return {
            (key, at): score
            for (key, at), claim in claims.items()
            if key not in self.chosen and at not in taken and (score := self._score(key, at, claim)) >= ENOUGH
        }

    def _score(self, key: str, at: int, claim: float) -> float:
        role = self.columns.roles[key]
        if not self.contents:
            # Only cells tell a start date from a start time, so the role that is needed has the benefit of the doubt.
            return claim + SYNONYM * (key in self.columns.needed)
        if claim == KEY or role.holds == "any":
            return claim
        own, is_needed = self.contents[at], key in self.columns.needed
        if not own.fits(role.holds):
            # Where nothing else wants a column so plainly named, its cells are reported one by one.
            return ENOUGH if claim >= LABEL or (claim >= SYNONYM and is_needed) else 0.0
        if role.follows and claim < SYNONYM:
            start = self.chosen.get(role.follows)
            if not start or not own.follows(self.contents[start[0]]):
                return 0.0
        score = claim + own.standing(role.holds) + (self._pairing(role, at) if role.completes else 0)
        return max(score, ENOUGH) if claim >= SYNONYM and not role.completes else score

    def _pairing(self, role: Role, at: int) -> float:
        """A time of day goes with the date whose header has the same words, or else with the one before it."""
        date = self.chosen.get(role.completes, (-2,))[0]
        if date >= 0 and self.contents[date].has_times:
            return -KEY
        own = concepts_of(self.titles[at]) - _QUALIFIERS
        twins = [
            other
            for other, title in enumerate(self.titles)
            if other != at and concepts_of(title) - _QUALIFIERS == own and self.contents[other].fits("date")
        ]
        bonus = 0.5 * (date == at - 1)
        return bonus + 3 if date in twins else -LABEL if twins and own else bonus

    def _are_alike(self, key: str, one: int, other: int) -> bool:
        """Whether the choice makes no difference, as between an asset's code and its name."""
        if one == other or not self.contents:
            return one == other
        pairs = set(zip(self.contents[one].cells, self.contents[other].cells, strict=True))
        if self.columns.roles[key].holds == "name":
            return len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})
        return all(a == b for a, b in pairs)


def positions_of(headers: Sequence[str], titles: Sequence[str]) -> tuple[int, ...]:
    """Nothing unless all are found. A header may itself hold the + that joins two."""

    def position(header: str) -> int | None:
        alike = (at for at, title in enumerate(titles) if normalised(title) == normalised(header) != "")
        return titles.index(header) if header in titles else next(alike, None)

    if len(headers) > 1 and "+".join(headers) in titles:
        return (titles.index("+".join(headers)),)
    found = [at for at in map(position, headers) if at is not None]
    return tuple(found) if len(found) == len(headers) else ()


def require_headers(headers: Sequence[str], titles: Sequence[str]) -> tuple[int, ...]:
    found = positions_of(headers, titles)
    if headers and not found:
        absent = next(header for header in headers if not positions_of([header], titles))
        raise InputError("table.no_such_header", header=absent, headers=listed(list(filter(None, titles)), 30))
    return found


def which_column(doubt: str, key: str, candidates: Sequence[str], *other_options: str, **values: object) -> Question:
    options = [*(option("column", f"{key}={header}") for header in candidates[:4]), *other_options]
    question = Question(doubt, key=key, headers=listed([shown(header) for header in candidates], 30), **values)
    return question.on("column", either(options), key, candidates)
