"""A flaw in a DBC is an error where it may touch what is used, and a warning elsewhere."""

import contextlib
import json
import re
import warnings

import cantools
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hil.protocol.databases.database import meaning_of
from hil.protocol.databases.dbc import read_dbc
from hil.protocol.mapping import load_mapping
from hil.protocol.userdbc import load_dbc
from railmodel.errors import InputError
from railmodel.reading import InputWarning
from tests.conftest import ROOT

SOUND = """VERSION "1"
NS_ :
    CM_
    VAL_
BS_:
BU_: Train Unit
BO_ 291 Tacho: 12 Train
 SG_ Speed : 0|32@1- (0.5,-2) [-10|90] "m/s" Unit
 SG_ Page M : 32|4@1+ (1,0) [0|0] "" Unit
 SG_ Key m1 : 47|2@0+ (1,0) [0|0] "" Unit
 SG_ Voltage : 48|8@1+ (1,0) [0|0] "V" Unit
 SG_ Lamp : 56|2@1+ (1,0) [0|0] "" Unit
BO_ 2147484723 Heating: 8 Train
 SG_ Level : 0|8@1+ (1,0) [0|0] "" Unit
CM_ SG_ 291 Speed "Of the first axle;
two lines";
BA_DEF_ BO_ "GenMsgCycleTime" INT 0 65535;
BA_DEF_ SG_ "GenSigStartValue" INT 0 255;
BA_DEF_ BO_ "VFrameFormat" ENUM "StandardCAN","StandardCAN_FD";
BA_DEF_DEF_ "GenMsgCycleTime" 500;
BA_ "GenMsgCycleTime" BO_ 291 20;
BA_ "VFrameFormat" BO_ 291 1;
BA_ "GenSigStartValue" SG_ 291 Voltage 75;
VAL_ 291 Key 0 "Off" 1 "On" ;
CM_ BO_ 291 "";
SIG_VALTYPE_ 291 Speed : 1;
SG_MUL_VAL_ 291 Key Page 1-1, 3-4;
"""
SIGNALS = {
    "Speed": "WheelA.speed_ms",
    "Page": 1,
    "Key": {"wire": "Cab.active", "values": {"Off": 0, "On": 1}},
}
LEVEL = ' SG_ Level : 0|8@1+ (1,0) [0|0] "" Unit\n'
END = "3-4;\n"


def mapped(folder, text):
    (folder / "their.dbc").write_text(text)
    spec = {"dbc": "their.dbc", "messages": [{"name": "Tacho", "signals": SIGNALS}]}
    (folder / "m.json").write_text(json.dumps(spec))
    (carrier,) = load_mapping(folder / "m.json").carriers
    frame = meaning_of(carrier.original)[:-1]
    pages = carrier.original.get_signal_by_name("Key").multiplexer_ids
    return frame, pages, meaning_of(carrier.layout), carrier.constants, carrier.cycle_s


def edited(old, new):
    assert SOUND.count(old) == 1
    return SOUND.replace(old, new)


def agrees_with_cantools(text):
    ours, theirs = read_dbc(text, ""), cantools.database.load_string(text, "dbc", strict=False)
    return not ours.flaws and [(m.name, m.senders, meaning_of(m)) for m in ours.values()] == [
        (m.name, m.senders, meaning_of(m)) for m in theirs.messages
    ]


def test_a_sound_file_means_what_it_does_to_cantools():
    long_names = """BA_DEF_ BO_ "SystemMessageLongSymbol" STRING;
BA_DEF_ SG_ "SystemSignalLongSymbol" STRING;
BA_ "SystemMessageLongSymbol" BO_ 291 "Tachometer";
BA_ "SystemSignalLongSymbol" SG_ 291 Lamp "LampOfTheDesk";
BO_TX_BU_ 291 : Train,Unit; // both
VAL_TABLE_ Unused 0 "a;b" ;
EV_ Env: 0 [0|1] "" 0 1 DUMMY_NODE_VECTOR0 Unit;
VAL_ Env 0 "x";
BA_DEF_ "Bus" FLOAT 0 1e+09; BA_ "Bus" 5;
"""
    assert agrees_with_cantools(SOUND + long_names)
    assert agrees_with_cantools((ROOT / "hil/protocol/railhil.dbc").read_text())


def test_public_files_mean_what_they_do_to_cantools(public_data):
    files = [file for file in public_data.glob("dbc/*/*.dbc") if "gm_" not in file.name]
    assert {agrees_with_cantools(file.read_text("cp1252")) for file in files} == {True}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (END, END + 'VAL_ 291 Gone 0 "x" ;', "line 28: VAL_ is for 291 Gone, which is not defined"),
        (END, END + 'CM_ SG_ 7 Gone "x";', "CM_ is for 7 Gone"),
        (END, END + 'BA_ "GenMsgCycleTime" BO_ 7 10;', "GenMsgCycleTime is for 7"),
        (END, END + 'BA_ "GenSigStartValue" SG_ 291 Gone 1;', "GenSigStartValue is for 291 Gone"),
        (END, END + "SIG_VALTYPE_ 291 Gone : 1;", "SIG_VALTYPE_ is for 291 Gone"),
        (END, END + "SG_MUL_VAL_ 291 Gone Page 1-1;", "SG_MUL_VAL_ is for 291 Gone"),
        (END, END + 'VAL_ 291 Lamp 0 "x" 1', "cannot be read"),
        (END, END + 'VAL_ 291 Lamp 0 "x"', "lacks its semicolon"),
        (END, END + 'CM_ SG_ 291 "no signal";', "cannot be read"),
        (END, END + 'CM_ VAL_ 291 Lamp 0 "x" ;', "stands inside another statement"),
        (END, END + 'BA_ "Colour" BO_ 291 red;', "cannot be read"),
        (END, END + 'BA_ "GenMsgCycleTime" BO_ 2147484723 1O;', "cannot be read"),
        ("VERSION", 'CM_ "generated"\n\nVERSION', "line 1: 'CM_ \"generated\"' lacks its semi"),
        ("VERSION", "# made by hand\nVERSION", "line 1: '# made by hand' cannot be read"),
        ("2147484723", "4096", "Heating has the 29-bit identifier 0x1000 without the extended"),
        ("2147484723", "4294967295", "of over 29 bits"),
        ("Heating:", "Heating", "line 13"),
        ("0|8@1+", "0|8@", "line 14"),
        ("56|2", "56|0", "Lamp has no bits"),
        (LEVEL, LEVEL + "BO_ 9 Heating: 1 Train\n", "Heating is defined twice"),
        ('two lines";', "two lines;", "line 15"),
    ],
)
def test_a_flaw_in_what_is_not_used_is_one_warning(tmp_path, old, new, words):
    with pytest.warns(InputWarning) as said:
        assert mapped(tmp_path, edited(old, new)) == mapped(tmp_path, SOUND)
    (warning,) = said
    assert words in str(warning.message)


@pytest.mark.filterwarnings("ignore::railmodel.reading.InputWarning")
@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("Speed : 1;", "Speed : ;", 26, "cannot be read"),
        ("291 Speed : 1;", "291 Velocity : 1;", 26, "is for 291 Velocity"),
        ("291 Speed : 1;", "292 Speed : 1;", 26, "is for 292 Speed"),
        ("SIG_VALTYPE_", "SIG_VALTYP", 26, "cannot be read"),
        (END, END + "SIG_VALTYPE_ 291 Speed : 0;", 28, "differs from an earlier one"),
        ("0|32@1-", "0|24@1-", 7, "is a float of 24 bits"),
        ("(0.5,", "(1e999,", 8, "too large"),
        ("48|8@1+", "48|8@2+", 11, "cannot be read"),
        ("48|8@1+", "48|0@1+", 11, "Voltage has no bits"),
        (" SG_ Lamp", " SG Lamp", 12, "cannot be read"),
        (" SG_ Lamp", " SG_ Speed", 7, "Speed of Tacho is defined twice"),
        ("BO_ 2147484723", "B0_ 2147484723", 13, "cannot be read"),
        ("Tacho: 12", "Tacho 12", 7, "cannot be read"),
        ("Heating", "Tacho", 13, "Tacho is defined twice"),
        ("291 20;", "291 20", 21, "lacks its semicolon"),
        ("291 20;", '291 "fast";', 21, "is not a number"),
        ("BO_ 291 20;", "SG_ 291 Lamp 20;", 21, "is not given for a message"),
        ("291 20;", "2147483939 20;", 21, "is for 2147483939"),
        ('Time" BO_ 291', 'Tme" BO_ 291', 21, "is it GenMsgCycleTime?"),
        ('500;\nBA_ "GenMsgCycleTime" BO_ 291 20;', "5OO;", 20, "cannot be read"),
        ("BO_ 291 1;", "BO_ 291 2;", 7, "VFrameFormat 2 is not among"),
        ("Voltage 75;", "Voltage 7 5;", 23, "cannot be read"),
        ("Voltage 75;", "Voltge 75;", 23, "is for 291 Voltge"),
        ('1 "On" ;', "1 On ;", 24, "cannot be read"),
        ("291 Key 0", "291 key 0", 24, "is for 291 key"),
        ("3-4", "3-", 27, "cannot be read"),
        ("3-4", "3-4000000000", 10, "cannot be listed"),
        ("Key Page", "Key Lamp", 10, "its multiplexer cannot be told"),
        ('291 "";\nSIG_VALTYPE_ 291 Speed : 1;', '291 "\nSIG_VALTYPE_ 291 Speed : 1;\n";', 26, ""),
    ],
)
def test_a_flaw_that_may_touch_what_is_used_is_an_error(tmp_path, old, new, line, words):
    with pytest.raises(InputError) as raised:
        mapped(tmp_path, edited(old, new))
    assert re.search(rf"their\.dbc: line {line}: .*{re.escape(words)}", str(raised.value))


@pytest.mark.filterwarnings("error")
def test_what_cantools_refuses_for_its_form_alone_is_read(tmp_path):
    (tmp_path / "a.dbc").write_text(
        "BS_: 500000 : 0,0\n"
        + f"BO_ {0x9FFFFFFF} 2017_5: 1432 Train\n"
        + ' SG_ 0_COUNTER : 11448|8@1+ (.5,0) [0|0] ""\n'
        + ' SG_ B : 0|8@1+ (1,0) [0|0] "" A B\n'
        + f'VAL_ {0x9FFFFFFF} 0_COUNTER 1 "One";\n'
        + f'BA_ "GenMsgCycleTime" BO_ {0x9FFFFFFF} 30;'
    )
    message = load_dbc(tmp_path / "a.dbc")["2017_5"]
    assert (message.frame_id, message.length, message.cycle_time) == (0x1FFFFFFF, 1432, 30)
    assert message.decode(bytes(1431) + b"\1") == {"B": 0, "0_COUNTER": "One"}


def damages(line):
    """Slips of the hand, less those that leave a sound statement with another meaning."""
    texts = [m.span() for m in re.finditer('"[^"]*"', line)] if "BA_" not in line else []
    for at in range(len(line) + 1):
        is_text = any(start < at < end for start, end in texts)
        for junk in '"\n' if is_text else '"\n?;:':
            yield line[:at] + junk + line[at:]
        if line[at : at + 1] in set('":;|@()[],_\n'):
            yield line[:at] + line[at + 1 :]
        if len(line[:at].split()) > 1 and not line.startswith("BO_"):
            yield line[:at] + "\n"
    for word in re.finditer(r"\S+", line):
        if word[0] not in ("m1", "1-1,"):
            yield line[: word.start()] + line[word.end() :]
    yield line * 2


LINES = SOUND.splitlines(keepends=True)
DAMAGED = [
    "".join([*LINES[:n], damaged, *LINES[n + 1 :]])
    for n, line in enumerate(LINES)
    for damaged in damages(line)
]


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("damaged")
    return folder, mapped(folder, SOUND)


@settings(max_examples=400)
@given(st.sampled_from(DAMAGED))
def test_a_damaged_statement_never_changes_what_is_used(sound, text):
    folder, meaning = sound
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(InputError):
        assert mapped(folder, text) == meaning
