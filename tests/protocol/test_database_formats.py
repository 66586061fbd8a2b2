"""KCD, SYM and ARXML, each told by its content."""

import cantools
import pytest

from hil.protocol.databases.database import meaning_of_signal
from hil.protocol.userdbc import load_dbc
from railmodel.errors import InputError
from railmodel.reading import InputWarning
from tests.conftest import ROOT

ACME = cantools.database.load_file(ROOT / "docs/examples/acme/acme.dbc")
KCD = """<NetworkDefinition xmlns="http://kayak.2codeornot2code.org/1.0"><Bus name="b">
<Message id="0x10" name="Tacho" length="2">
<Signal name="Speed" offset="0" length="16" endianess="big"><Notes>°</Notes></Signal>
</Message></Bus></NetworkDefinition>"""
SYM = """// By hand
FormatVersion=6.0 // Do not edit this line!
{SEND}
[Tacho]
ID=010h
Len=3
Mux=Page 0,8 1
Var=Speed unsigned 8,16

[Tacho]
Len=3
Mux=Page 0,8 2
Var=Speed unsigned 8,16"""
SCALE = """<COMPU-SCALE><LOWER-LIMIT>0</LOWER-LIMIT><UPPER-LIMIT>999</UPPER-LIMIT>
<COMPU-RATIONAL-COEFFS><COMPU-NUMERATOR><V>0</V><V>0.5</V></COMPU-NUMERATOR>
<COMPU-DENOMINATOR><V>1</V></COMPU-DENOMINATOR></COMPU-RATIONAL-COEFFS></COMPU-SCALE>"""
ARXML = f"""<?xml version="1.0"?>
<AUTOSAR xmlns="http://autosar.org/schema/r4.0"><AR-PACKAGES><AR-PACKAGE>
<SHORT-NAME>P</SHORT-NAME><ELEMENTS>
<CAN-CLUSTER><SHORT-NAME>Bus</SHORT-NAME><CAN-CLUSTER-VARIANTS><CAN-CLUSTER-CONDITIONAL>
<PHYSICAL-CHANNELS><CAN-PHYSICAL-CHANNEL><SHORT-NAME>C</SHORT-NAME><FRAME-TRIGGERINGS>
<CAN-FRAME-TRIGGERING><SHORT-NAME>T</SHORT-NAME><FRAME-REF DEST="CAN-FRAME">/P/Tacho</FRAME-REF>
<CAN-ADDRESSING-MODE>STANDARD</CAN-ADDRESSING-MODE><IDENTIFIER>16</IDENTIFIER>
</CAN-FRAME-TRIGGERING></FRAME-TRIGGERINGS></CAN-PHYSICAL-CHANNEL></PHYSICAL-CHANNELS>
</CAN-CLUSTER-CONDITIONAL></CAN-CLUSTER-VARIANTS></CAN-CLUSTER>
<CAN-FRAME><SHORT-NAME>Tacho</SHORT-NAME><FRAME-LENGTH>2</FRAME-LENGTH><PDU-TO-FRAME-MAPPINGS>
<PDU-TO-FRAME-MAPPING><SHORT-NAME>M</SHORT-NAME><PDU-REF DEST="I-SIGNAL-I-PDU">/P/Pdu</PDU-REF>
</PDU-TO-FRAME-MAPPING></PDU-TO-FRAME-MAPPINGS></CAN-FRAME>
<I-SIGNAL-I-PDU><SHORT-NAME>Pdu</SHORT-NAME><LENGTH>2</LENGTH><I-SIGNAL-TO-PDU-MAPPINGS>
<I-SIGNAL-TO-I-PDU-MAPPING><SHORT-NAME>S</SHORT-NAME>
<I-SIGNAL-REF DEST="I-SIGNAL">/P/Speed</I-SIGNAL-REF>
<PACKING-BYTE-ORDER>MOST-SIGNIFICANT-BYTE-LAST</PACKING-BYTE-ORDER>
<START-POSITION>0</START-POSITION></I-SIGNAL-TO-I-PDU-MAPPING></I-SIGNAL-TO-PDU-MAPPINGS>
</I-SIGNAL-I-PDU>
<I-SIGNAL><SHORT-NAME>Speed</SHORT-NAME><LENGTH>16</LENGTH>
<SYSTEM-SIGNAL-REF DEST="SYSTEM-SIGNAL">/P/System</SYSTEM-SIGNAL-REF></I-SIGNAL>
<SYSTEM-SIGNAL><SHORT-NAME>System</SHORT-NAME><PHYSICAL-PROPS><SW-DATA-DEF-PROPS-VARIANTS>
<SW-DATA-DEF-PROPS-CONDITIONAL><COMPU-METHOD-REF DEST="COMPU-METHOD">/P/Half</COMPU-METHOD-REF>
</SW-DATA-DEF-PROPS-CONDITIONAL></SW-DATA-DEF-PROPS-VARIANTS></PHYSICAL-PROPS></SYSTEM-SIGNAL>
<COMPU-METHOD><SHORT-NAME>Half</SHORT-NAME><CATEGORY>LINEAR</CATEGORY><COMPU-INTERNAL-TO-PHYS>
<COMPU-SCALES>{SCALE}</COMPU-SCALES></COMPU-INTERNAL-TO-PHYS></COMPU-METHOD>
</ELEMENTS></AR-PACKAGE></AR-PACKAGES></AUTOSAR>"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "theirs.dbc").write_bytes(text.encode(encoding))
        return load_dbc(tmp_path / "theirs.dbc")

    return load


@pytest.mark.parametrize("text", [ACME.as_kcd_string(), ACME.as_sym_string()], ids=["kcd", "sym"])
def test_the_example_means_the_same_in_another_format(load, text):
    reused = ("Crc", "Alive")  # cantools writes one definition for each name in a SYM file

    def essence(message):
        signals = [(s.name, meaning_of_signal(s)) for s in message.signals if s.name not in reused]
        return message.frame_id, message.length, message.cycle_time, signals

    theirs = load(text)
    assert [essence(theirs[m.name]) for m in ACME.messages] == list(map(essence, ACME.messages))


def test_a_signal_of_an_arxml_file_can_be_used(load):
    database = load(ARXML)
    database.check_signal(database["Tacho"], "Speed")
    assert database["Tacho"].decode(b"\x09\0") == {"Speed": 4.5}


def test_a_signal_may_be_on_several_pages(load):
    database = load(SYM)
    database.check_signal(database["Tacho"], "Speed")
    assert database["Tacho"].get_signal_by_name("Speed").multiplexer_ids == [1, 2]


def test_a_default_value_that_is_not_read_is_told(load):
    with pytest.warns(InputWarning, match="line 13: the default value is not read"):
        load(f"{SYM} /d:5")


@pytest.mark.filterwarnings("error")
def test_xml_is_read_in_the_encoding_that_it_declares(load):
    database = load(f'<?xml version="1.0" encoding="cp437"?>{KCD}', "cp437")
    assert database["Tacho"].signals[0].comment == "°"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (KCD.replace("endianess", "endianness"), "has endianness='big'"),
        (KCD.replace('"big"', '"Big"'), "has endianess='Big'"),
        (KCD.replace('length="2"', 'format="Extended"'), "has format='Extended'"),
        (ARXML.replace("LINEAR", "RAT_FUNC"), "not one straight line"),
        (
            ARXML.replace("LINEAR", "SCALE_LINEAR_AND_TEXTTABLE").replace(SCALE, SCALE * 2),
            "not one straight line",
        ),
    ],
    ids=range(5),
)
def test_what_cantools_would_misread_cannot_be_used(load, text, words):
    with pytest.warns(InputWarning, match=words):
        database = load(text)
    with pytest.raises(ValueError, match=words):
        database.check_signal(database["Tacho"], "Speed")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE a [<!ENTITY e "x">]>' + KCD.replace("°", "&e;"), "has a DOCTYPE"),
        ("\n" + KCD.replace("</Signal>", ""), "line 5: is not well-formed XML: mismatched tag"),
        ("<railml/>", "<railml> is neither KCD nor ARXML"),
        (KCD.replace("0x10", "ten"), "cannot be read as KCD"),
        (SYM.replace("Len=3", "Len 3", 1), "line 6: cannot be read as SYM"),
        (ARXML.replace("/P/Pdu", "/P/Gone"), "cannot be read as ARXML"),
    ],
    ids=range(6),
)
def test_a_file_that_cannot_be_read_is_explained(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)
