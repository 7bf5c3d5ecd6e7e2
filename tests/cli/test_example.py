import shlex


def test_the_command_that_it_suggests_works(declsat):
    written = declsat("example", "my files")
    _, command, *arguments = shlex.split(written.out.splitlines()[-1])
    assert declsat(command, *arguments).out.startswith("6 of 12 cases conform")
    assert declsat("example", "my files").status == 0


def test_a_changed_file_is_left_alone(declsat, folder):
    (folder / "mine").mkdir()
    (folder / "mine" / "orders.decl").write_text("Init[a]")
    refused = declsat("example mine")
    assert (refused.status, "orders.decl: this file is there already" in refused.err) == (2, True)
    assert [path.read_text() for path in (folder / "mine").iterdir()] == ["Init[a]"]
