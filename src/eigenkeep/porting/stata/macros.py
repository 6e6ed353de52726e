"""Local and global macros: their definition and expansion, and the lists that loops run over."""

import re

from eigenkeep.errors import DataWarning, InputError
from eigenkeep.porting.common.limits import MAX_NESTING, checked_length, within
from eigenkeep.porting.common.session import Unavailable, Unsupported
from eigenkeep.porting.common.tokens import NAME
from eigenkeep.porting.data.files import TEMPORARY
from eigenkeep.porting.stata.evaluation import scalar_value
from eigenkeep.porting.stata.language.expression import parse_expression
from eigenkeep.porting.stata.language.tokens import abbreviates, as_macro, unquoted
from eigenkeep.porting.stata.language.varlist import new_names, numlist
from eigenkeep.porting.stata.memory import Memory

DEFINITIONS = "LOCal GLobal unab tempvar tempname tempfile"
_PIECE = re.compile(r"`\"|[^`']+|.", re.S)
_GLOBAL = re.compile(rf"\$(?:\{{(\w+)\}}|({NAME}))")
_WORD = re.compile(r'`".*?"\'|"[^"]*"|\S+')
_COUNTER = re.compile(r"(\+\+|--)(\w+)|(\w+)(\+\+|--)")
_SUBINSTR = re.compile(r'subinstr\s+(local|global)\s+(\w+)\s+"([^"]+)"\s+"([^"]*)"\s*(?:,(.*))?')
Key = tuple[str, str]  # local or global, and the name


def _without(words: list[str], others: list[str]) -> list[str]:
    """Each of the others takes away one occurrence."""
    for word in others:
        words = [x for k, x in enumerate(words) if x != word or word in words[:k]]
    return words


class Macros:
    """In the dry run, macros ``are_known`` only until one depends on the data."""

    def __init__(self, memory: Memory) -> None:
        self._memory, self._session, self._held = memory, memory.session, memory.macros
        self.are_known = True
        self._defining: Key | None = None
        self._may_be_empty = False
        self._temporaries = 0

    def expand(self, text: str, leniently: bool = False, in_condition: bool = False) -> str:
        """``leniently`` is for paths and mere output: what is unknown stands for its own name."""
        self._may_be_empty = in_condition

        def value(scope: str, name: str) -> str:
            if leniently and re.fullmatch(r"\w+", name) and (scope, name) not in self._held:
                return ""
            try:
                return self._local(name) if scope == "local" else self._value(scope, name)
            except InputError:
                if not leniently:
                    raise
                return f"__{re.sub(r'[^a-zA-Z0-9]', '', name)}__"

        def with_globals(text: str) -> str:
            filled = _GLOBAL.sub(lambda x: value("global", x[1] or x[2]), checked_length(text))
            return checked_length(filled)

        open_names: list[list[str]] = [[]]
        for piece in _PIECE.findall(checked_length(text)):
            if piece == "`":
                within(len(open_names), MAX_NESTING, "nested macros")
                open_names.append([])
            elif piece == "'" and len(open_names) > 1:
                name = with_globals("".join(open_names.pop())).strip()
                if _COUNTER.fullmatch(name):  # even in mere output it would count
                    raise InputError(f"`{name}' is not supported. Count with 'local ++name'.")
                open_names[-1].append(value("local", name))
            else:
                open_names[-1].append(piece)
        return with_globals("`".join(map("".join, open_names)))

    def _local(self, name: str) -> str:
        if name.startswith(":"):
            return self._extended(name[1:].strip())
        if not re.fullmatch(r"\w*", name):
            return self._session.budget.count_expansion(self._computed(name.removeprefix("=")))
        return self._value("local", name)

    def _value(self, scope: str, name: str) -> str:
        """An undefined macro is empty, but that of pasted commands may have been left behind."""
        if not self.are_known:
            raise Unavailable
        if (scope, name) not in self._held and (scope, name) != self._defining:
            text = f"The {scope} macro '{name}' is not defined"
            if not (self._defining or self._may_be_empty or self._memory.files.has_opened):
                raise Unsupported(f"{text}. Paste the definitions of macros too.")
            outcome = f"adds nothing to '{self._defining[1]}'" if self._defining else "is empty"
            self._session.note(f"{text}, so it {outcome}.", DataWarning)
        if isinstance(value := self._held.get((scope, name), ""), Unavailable):
            raise value
        return self._session.budget.count_expansion(value)

    def _computed(self, expression: str) -> str:
        tree = parse_expression(expression)
        if self._session.dry_run and any(
            x.kind in ("name", "subscript") or x.value == "sum" for x in tree.walk()
        ):
            raise Unavailable
        return as_macro(scalar_value(self._memory, tree))

    def define(self, word: str, text: str, doubt: Unavailable | None) -> None:
        """Carry out one of the ``DEFINITIONS``. In ``doubt``, its macro becomes unknown."""
        if word.startswith("temp"):
            for name in self.expand(text).split():
                self._temporaries += 1
                own = f"__{self._temporaries:06}"
                self._held["local", name] = f"{TEMPORARY}{own}.tmp" if word == "tempfile" else own
            return
        if step := re.fullmatch(r"(\+|-)\1(\w+)", text):
            text = f"{step[2]} = `{step[2]}' {step[1]} 1"
        target, rest = re.split(r"(?=[\s=:\"])|(?=`\")|$", text, maxsplit=1)
        if not re.fullmatch(r"\w+", name := self.expand(target)):
            raise InputError(f"'{name}' is not a name for a macro.")
        key = self._defining = ("global" if word[0] == "g" else "local", name)
        try:
            if doubt is not None:
                raise doubt
            self._held[key] = self._definition(word, self.expand(rest).strip())
        except Unsupported as error:  # it matters only where the macro is used
            is_own = not isinstance(error, Unavailable)
            self._held[key] = Unavailable(
                str(self._session.consequence(error) if is_own else error)
            )
            self._session.omit(f"{key[0]} {name}")
        finally:
            self._defining = None

    def _definition(self, word: str, text: str) -> str:
        if word == "unab":
            return " ".join(self._variables(text.removeprefix(":")))
        if text.startswith("="):
            return self._computed(text[1:])
        return self._extended(text[1:].strip()) if text.startswith(":") else unquoted(text)

    def _extended(self, text: str) -> str:
        if found := re.match(r"word\s+(?:count|([0-9]{1,9})\s+of)\b", text):
            words = _WORD.findall(text[found.end() :])
            if found[1] is None:
                return str(len(words))
            return unquoted(words[int(found[1]) - 1]) if 0 < int(found[1]) <= len(words) else ""
        if found := re.fullmatch(r"list\s+(?:sizeof\s+(\w+)|(\w+)\s*[-|]\s*(\w+))", text):
            first, *second = (_WORD.findall(self._value("local", x)) for x in found.groups() if x)
            if "|" in text:
                return " ".join(first + _without(second[0], first))
            return " ".join(_without(first, second[0])) if second else str(len(first))
        found = _SUBINSTR.fullmatch(text)
        if found and (options := set((found[5] or "").split())) <= {"all", "word"}:
            old = re.escape(found[3]).join(
                [r"(?<!\S)", r"(?!\S)"] if "word" in options else ["", ""]
            )
            held, count = self._value(found[1], found[2]), int("all" not in options)
            within(len(found[4]) * held.count(found[3]), 50_000, "characters in a macro")
            return checked_length(re.sub(old, lambda _: found[4], held, count=count))
        raise Unavailable(f"The macro function '{text[:30]}' is not supported.")

    def loop(self, word: str, text: str) -> tuple[str, list[str]]:
        """The name of the loop's macro, and its values."""
        text = self.expand(text)
        if word != "foreach" and (found := re.fullmatch(r"(\w+)\s*=(.*)", text)):
            return found[1], numlist(found[2], may_fall=False)
        found = re.fullmatch(r"(\w+)\s+(?:in|of\s+(\w+))\b(.*)", text)
        if word != "foreach" or not found:
            raise InputError("Write a loop as 'forvalues i = 1/3 {' or 'foreach v in a b c {'.")
        name, kind, items = found[1], found[2], found[3].strip()
        if kind and (abbreviates(kind, "LOCal") or abbreviates(kind, "GLObal")):
            items, kind = self._value("local" if kind[0] == "l" else "global", items), None
        if kind is None:
            return name, [unquoted(item) for item in _WORD.findall(items)]
        for spelling, listed in (
            ("VARlist", self._variables),
            ("NUMlist", numlist),
            ("NEWlist", new_names),
        ):
            if abbreviates(kind, spelling):
                return name, listed(items)  # type: ignore[operator]
        raise InputError(f"foreach cannot run over '{kind}'.")

    def _variables(self, varlist: str) -> list[str]:
        if self._session.dry_run:
            raise Unavailable
        return list(map(str, self._memory.names(varlist)))
