"""The roles of columns and keys (case, activity, timestamp, lifecycle, sorting), and their usual names."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from unicodedata import normalize

from declsat.errors import suggestion
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY

_LONGEST_NAME = 80


def folded(name: str) -> str:
    """The name without letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def unaccented(name: str) -> str:
    """The folded name without its accents."""
    return folded(normalize("NFD", name))


@dataclass(frozen=True)
class Role:
    option: str
    """The reading option that names the column."""
    standard: str
    usual: str
    """Other names, folded and without accents, the likeliest first."""
    possible: str = ""
    """Patterns of names that count only in a table, and only if no other column fits one."""

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return {name: rank for rank, name in enumerate(dict.fromkeys([folded(self.standard), *self.usual.split()]))}

    def find(self, names: Iterable[str]) -> str | None:
        """The likeliest of `names` to have the role."""
        suited = (name for name in names if unaccented(name) in self._ranks)
        return min(suited, key=lambda name: (self._ranks[unaccented(name)], name != self.standard), default=None)

    def find_column(self, names: Sequence[str]) -> str | None:
        """Failing a usual name, the only possible one. Databases and Celonis put `TABLE.` before a column's name."""
        if found := self.find(names):
            return found
        suited = [name for name in names if self._is_possible(name) or self._is_possible(name.rpartition(".")[2])]
        return suited[0] if len(suited) == 1 else None

    def _is_possible(self, name: str) -> bool:
        plain = unaccented(name[:_LONGEST_NAME])
        return plain in self._ranks or (
            plain != "" and re.fullmatch(self.possible.replace(" ", "|"), plain) is not None
        )


def _identifiers(nouns: str) -> str:
    """Names such as `Fall-ID`, `ID du cas` and `caso`."""
    forms = "{}id {}nummer {}nr id{} iddu{} idde{} iddel{} iddo{} numero{} numerode{} numerodu{} {}"
    return " ".join(form.format(noun) for form in forms.split() for noun in nouns.split())


CASE = Role(
    "case",
    CASE_PREFIX + NAME_KEY,
    "caseid case casekey caseidentifier casename casenumber caseno casenr idcase traceid trace tracename"
    " processinstanceid processinstance instanceid ccaseid procinstid processinstancekey prozessinstanz "
    + _identifiers("fall caso zaak casus przypadek przypadku sprawa sprawy pripad pripadu arende tapaus cas"),
    # The words for a file of work, and the numbers of SAP's documents.
    _identifiers("vorgang vorgangs dossier expediente pratica sag sak")
    + r" vbeln ebeln belnr banfn aufnr qmnum objectid casconceptname \w*case(id|key|ref|number|no|nr|code)",
)
ACTIVITY = Role(
    "activity",
    NAME_KEY,
    "activity activityname eventconceptname activitylabel activityen activitytype eventname taskname task event"
    " action activityid eventtype act activityde activitykey ceventname actname aktivitat aktivitaet aktivitatsname"
    " activite nomactivite nomdelactivite actividad nombreactividad nombredelaactividad attivita nomeattivita"
    " atividade nomedaatividade actividade activiteit aktivitet aktywnosc czynnosc aktivita aktiviteetti"
    " tatigkeit taetigkeit prozessschritt ereignis evenement evento gebeurtenis zdarzenie udalost handelse",
    "tcode transactioncode transaktionscode aufgabe aktion tache tarea tarefa taak actie accion azione"
    r" \w*(activity|aktivitat|activite)(name|type|label|description|desc|code|text) activity(?!no|nr|at|on|ts|dt)\w\w",
)
TIMESTAMP = Role(
    "timestamp",
    TIME_KEY,
    "timestamp eventtimetimestamp completetimestamp completetime completiontime endtimestamp endtime eventtimestamp"
    " eventtime datetime timestamputc ts time enddate eventdate date starttimestamp starttime startdate",
    "ctime datestamp dateandtime zeitstempel zeitpunkt datum horodatage dateheure dateetheure marcadetiempo"
    " marcatemporal fechahora fechayhora fecha dataora dataeora datahora dataehora data tijdstempel tijdstip"
    " datumtijd tidsstampel tidsstempel tidpunkt dato znacznikczasu aikaleima",
)
TRANSITION = Role(
    "lifecycle_column",
    "lifecycle:transition",
    "eventlifecycletransition lifecycle transition lifecycleid lifecyclestate lifecyclestatus eventlifecycle",
)
SORTING = Role(
    "sort_column",
    "_SORTING",
    "activitysorting sortingcolumn sortorder sortkey sortindex sort eventorder activityorder eventsequence"
    " sequencenumber sequenceno sequence seqno seqnr seq sortierung reihenfolge volgorde secuencia sequenza",
)


def named(name: str, names: Iterable[str]) -> str | None:
    """The one of `names` that the user means by `name`: itself, or else the only one that folds alike."""
    listed = list(names)
    alike = [name] if name in listed else [other for other in listed if folded(other) == folded(name) != ""]
    return alike[0] if len(alike) == 1 else None


def listing(names: Iterable[str], wanted: str = "") -> str:
    """The first few names for a message, as a sentence's end, with the nearest to `wanted`."""
    listed = list(names)
    shown = ", ".join(repr(name[:40]) for name in listed[:12]) + (", ..." if len(listed) > 12 else "")
    return f"{shown or 'none'}.{suggestion(wanted, listed) if wanted else ''}"
