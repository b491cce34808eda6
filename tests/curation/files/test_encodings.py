"""A file's encoding is guessed where that is sure, and is otherwise a question."""

# ruff: noqa: RUF001 (the letters of other alphabets are meant)

import pytest

from curation.readers import Mapping, read_file
from curation.readers.cells.decoding import candidates_for, encoding_of
from ledger.errors import UnreadableFile
from tests.curation.files.making import delimited

OWLS = {
    "Japanese": "ワシミミズク シロフクロウ トラフズク 梟 コノハズク 大木葉木菟",
    "simplified": "雕鸮 雪鸮 长耳鸮 短耳鸮 红角鸮 灰林鸮 长尾林鸮 花头鸺鹠 褐渔鸮 黄腿渔鸮",
    "traditional": "黃魚鴞 長耳鴞 短耳鴞 領角鴞 蘭嶼角鴞 東方草鴞 褐林鴞 黃嘴角鴞",
    "Korean": "수리부엉이 흰올빼미 칡부엉이 쇠부엉이 소쩍새 긴점박이올빼미",
    "Russian": "Филин Сипуха Неясыть сплюшка сыч",
    "Swedish": "berguv fjälluggla hökuggla pärluggla tornuggla",
    "Danish": "Færøerne høgeugle slørugle Sørensen d’Orbigny",
    "two surnames": "Sørensen Peña",
    "one surname": "Müller",
    "Polish": "płomykówka sóweczka włochatka pójdźka śnieżna",
    "Hungarian": "fülesbagoly Kőszeg gyöngybagoly Szűcs Erdős",
    "Turkish": "baykuş Yıldırım Doğan Şahin Aydın",
}


def owls(names, encoding, delimiter=","):
    rows = [[f"Aus {letter}us", name] for letter, name in zip("bcdfghklmn", names.split(), strict=False)]
    return delimited([["Name", "Common name"], *rows], delimiter, encoding)


def reading(content, **mapping):
    submission = read_file(content, "owls", mapping=Mapping(**mapping))
    names = [row.after[0] for row in submission.draft.operations() if row.operation == "set"]
    return " ".join(names), [finding for finding in submission.findings if finding.is_error]


@pytest.mark.parametrize(
    ("language", "encoding"),
    [
        *[("Japanese", name) for name in ("cp932", "euc_jp", "iso2022_jp")],
        *[("simplified", "gbk"), ("traditional", "big5"), ("Korean", "euc_kr")],
        *[("Russian", name) for name in ("cp1251", "koi8_r", "cp866")],
        *[("Swedish", name) for name in ("cp1252", "mac_roman", "cp850")],
        *[("Danish", "cp1252"), ("Polish", "cp1250"), ("Polish", "iso8859_2")],
        *[
            ("Hungarian", "cp1250"),
            ("Turkish", "cp1254"),
            ("two surnames", "mac_roman"),
            ("one surname", "mac_roman"),
        ],
    ],
)
def test_a_few_names_tell_the_encoding(language, encoding):
    assert reading(owls(OWLS[language], encoding)) == (OWLS[language], [])


@pytest.mark.parametrize(("names", "encoding"), [("ポ ソ 表 能", "cp932"), ("許 功 會 院", "big5")])
@pytest.mark.parametrize("delimiter", ["|", "\t"])
def test_a_byte_of_a_character_is_no_delimiter_or_backslash(names, encoding, delimiter):
    assert {b"|", b"\\"} <= {bytes([byte]) for byte in names.encode(encoding)}
    assert reading(owls(names, encoding, delimiter), encoding=encoding) == (names, [])


@pytest.mark.parametrize(("names", "encoding"), [("소쩍새", "euc_kr"), ("นกฮูก นกแสก นกเค้าแมว", "cp874")])
def test_an_unsure_guess_is_a_question(names, encoding):
    content = owls(names, encoding)
    (question,) = reading(content)[1]
    assert (question.doubt.rows[0], question.doubt.cells[0][0]) == (2, "Aus bus")
    assert reading(content, encoding=encoding) == (names, [])
    assert reading(content, trusted=[question.doubt.key])[1] == []
    with pytest.raises(UnreadableFile, match="not certain"):
        encoding_of(content)


def test_a_code_page_that_is_named_for_utf8_is_a_question():
    (question,) = reading(owls(OWLS["Swedish"], "utf-8"), encoding="cp1252")[1]
    assert ("“fjälluggla”" in question.message, question.doubt.option) == (True, "--encoding utf-8")


def test_a_standards_name_also_reads_its_extension():
    assert reading(owls("髙 ①", "cp932"), encoding="shift_jis")[1] == []


def test_the_candidates_differ_and_the_likeliest_is_first():
    content = owls(OWLS["Russian"], "koi8_r")
    candidates = candidates_for(content)
    assert candidates[0] == "koi8_r"
    assert len({content.decode(name, "replace") for name in candidates}) == len(candidates)
    assert candidates_for(b"Name\nAus bus\n") == []
