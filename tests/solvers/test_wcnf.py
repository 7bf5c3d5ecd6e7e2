import gzip

import pytest
from pysat.formula import WCNF

from declsat.errors import DeclsatError
from declsat.solvers.interface import Problem
from declsat.solvers.wcnf import read_wcnf, to_pysat, wcnf_lines, write_wcnf

PROBLEM = Problem(3, hard=[[1, -2], [3]], soft=[([2], 4), ([-1, -3], 2**60 + 1)])


@pytest.mark.parametrize("name", ["p.wcnf", "p.wcnf.gz", "p.wcnf.xz", "p.wcnf.bz2"])
@pytest.mark.parametrize("header", [False, True])
def test_a_written_file_reads_back_here_and_in_pysat(tmp_path, name, header):
    write_wcnf(PROBLEM, tmp_path / name, ["1 is a", "h 1 0"], header=header)
    assert read_wcnf(tmp_path / name) == PROBLEM
    theirs, ours = WCNF(from_file=str(tmp_path / name)), to_pysat(PROBLEM)
    assert (theirs.nv, theirs.hard, theirs.soft, theirs.wght) == (ours.nv, ours.hard, ours.soft, ours.wght)


def test_a_comment_cannot_become_a_clause():
    assert list(wcnf_lines(Problem(), ["a\nh 0\x1b"])) == ["c a\\nh 0\\x1b\n"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_line_ends_and_spacing_do_not_matter(tmp_path, encoding):
    (tmp_path / "p.wcnf").write_bytes("c café\r\n\r\n h\t1  -2 0 \r\n4 2 0".encode(encoding))
    assert read_wcnf(tmp_path / "p.wcnf") == Problem(2, [[1, -2]], [([2], 4)])


def test_a_header_without_a_top_makes_all_clauses_soft(tmp_path):
    (tmp_path / "p.wcnf").write_text("p wcnf 2 1\n9 1 0\n")
    assert read_wcnf(tmp_path / "p.wcnf") == Problem(2, soft=[([1], 9)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("h 1 0\nh 1 2", "line 2: .*closing 0"),
        ("h 1 0 2 0", "line 1: a line holds one clause"),
        ("1.5 1 0", "line 1: expected an integer, not '1.5'"),
        ("-2 1 0", "line 1: the weight -2 is negative"),
        ("p cnf 1 1\n1 0", "line 1: expected the header"),
        ("h 1 0\np wcnf 1 1 2", "line 2: .*before the clauses"),
        ("p wcnf 1 2 9\n9 1 0", "announces 2 clauses, but there are 1"),
        ("h 99999999999 0", "line 1: .*past the limit"),
        ("case,activity\n1,a", "line 2: expected an integer"),
    ],
)
def test_a_malformed_file_is_refused_with_its_place(tmp_path, content, message):
    (tmp_path / "p.wcnf").write_text(content)
    with pytest.raises(DeclsatError, match=rf"p\.wcnf.*{message}"):
        read_wcnf(tmp_path / "p.wcnf")


def test_a_missing_or_cut_off_file_is_refused(tmp_path):
    (tmp_path / "cut.wcnf.gz").write_bytes(gzip.compress(b"h 1 0\n" * 99)[:-9])
    for name in ("missing.wcnf", "cut.wcnf.gz"):
        with pytest.raises(DeclsatError, match=f"{name}: cannot read"):
            read_wcnf(tmp_path / name)


def test_weights_that_other_solvers_cannot_add_up_are_refused(tmp_path):
    with pytest.raises(DeclsatError, match="less than 2"):
        write_wcnf(Problem(1, soft=[([1], 2**62), ([-1], 2**62)]), tmp_path / "heavy.wcnf")
    assert not list(tmp_path.iterdir())
