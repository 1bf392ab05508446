import re
from xml.etree import ElementTree

import stagesvc
from stagesvc.common.result import Result


def test_the_examples_hold_every_kind_of_result(results):
    exported = (getattr(stagesvc, name) for name in stagesvc.__all__)
    kinds = {each for each in exported if isinstance(each, type) and issubclass(each, Result)}
    assert kinds - set(map(type, results.values())) == {stagesvc.AnyPlan, stagesvc.AnyDecision}


def test_a_repr_is_one_short_line(results):
    for result in results.values():
        assert re.fullmatch(rf"<{type(result).__name__}\b.{{0,200}}>", repr(result))
    decision = results["within decision"]
    assert f"verdict={decision.verdict!r}" in repr(decision) and "groups[3]" in repr(decision)


def test_text_speaks_of_keywords_and_prints_nothing(results, capsys):
    for kind, result in results.items():
        assert str(result) and not re.search(r"--[a-z]|`stagesvc ", str(result)), kind
    assert "add `sd` or `pilot`" in str(results["within bare plan"])
    assert "`after=20`" in str(results["spread observations"])
    assert capsys.readouterr() == ("", "")


def test_html_says_what_the_text_says_and_takes_no_markup_from_users(results):
    for kind, result in results.items():
        root = ElementTree.fromstring(result._repr_html_())
        assert not list(root.iter("img")), kind
        words = set(re.findall(r"\w+", " ".join(root.itertext())))
        assert words == set(re.findall(r"\w+", str(result))), kind
    assert "&lt;img src=x" in results["spread decision"]._repr_html_()


def test_a_token_is_never_shown(results):
    issued = results["new token"]
    assert issued.token not in repr(issued) + str(issued) + issued._repr_html_()


def test_a_preview_says_why_the_import_would_be_refused(lab):
    lab.create("trial", groups=["A", "B"], within=1)
    file = b"A,B\n1.234,2.345\n3.456,4.567\n5.678,6.789"
    lab.import_file("trial", file)
    assert "would be refused" in str(lab.import_file("trial", file, dry_run=True))
