"""The paper's three cut classes, by name."""

from tsppdl.cuts.cut import Separator
from tsppdl.cuts.lifo import separate_lifo
from tsppdl.cuts.prec import separate_prec
from tsppdl.cuts.sec import separate_sec

SEPARATORS: dict[str, Separator] = {
    "sec": separate_sec,
    "prec": separate_prec,
    "lifo": separate_lifo,
}
