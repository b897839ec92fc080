"""Other spellings of what the files in tests/formats/exports show."""

from itertools import product

import pytest
from babel import Locale

import layercake
from layercake import InputError, Reading
from layercake.formats.times.vocabulary import LANGUAGES
from layercake.model.axis import WEEKDAYS
from tests.support import HEADER, wishes

A, B, AB = "Mon 09:00-10:00", "Mon 10:00-11:00", "Mon 09:00-11:00"
TWO = {"Ada": A, "Ben": B}
TIMES = "Mon 9:00-10:00,Mon 10:00-11:00"
MARCH = {"Ada": "Mon 2027-03-01 09:00-10:00", "Ben": "Tue 2027-03-02 10:00-11:00"}
YES_NO = "\nAda,yes,no\nBen,no,yes"


def poll(write, content, rooms="Hall", **options):
    own = {key: options.pop(key) for key in ("parts", "layout", "answers") if key in options}
    return layercake.import_poll(write("a.csv", content), rooms, Reading(**options), **own)


@pytest.mark.parametrize(
    ("content", "expected", "said"),
    [
        # Tallies, by their cells.
        (f",{TIMES}\nAda,OK,\nBen,,OK\nYhteensä,1,1", TWO, "tally"),
        (f",{TIMES}\nÖsszesen,1/2,1/2\nAda,OK,\nBen,,OK", TWO, "tally"),
        (f",{TIMES}\nAda,OK,\nBen,,OK\n合計,50%,50%\nPoäng,2,2", TWO, "tally"),
        (f",{TIMES}\nAda,OK,\nCount,,OK", {"Ada": A, "Count": B}, ""),
        (f",{TIMES}\nAda,2,0\nBen,0,2\nCy,2,2", TWO | {"Cy": AB}, ""),
        (f",{TIMES}\nAda,2,0\nBen,0,2\nCy,2,2\nSamtals,4,4", TWO | {"Cy": AB}, "tally"),
        (f",{TIMES},Sum\nAda,OK,,1\nBen,,OK,1\nIalt,1,1,2\nKommentarer\nAda,OK by me", TWO, "comment"),
        # People.
        (f"Vorname,Name,{TIMES}\nAda,N,ja,nein\nAda,S,nein,ja", {"Ada N": A, "Ada S": B}, ""),
        (f"Surname,Given name,{TIMES}\nN,Ada,y,n\nS,Ada,n,y", {"Ada N": A, "Ada S": B}, ""),
        (f"Name,{TIMES}\nAnonymous,y,n\nAnonymous,n,y", {"Reply 1": A, "Reply 2": B}, "no name"),
        (
            f"Timestamp,{TIMES}\n1/2/2027 9:00:11,y,n\n1/2/2027 9:00:12,n,y",
            {"Reply 1": A, "Reply 2": B},
            "no name",
        ),
        (f"Name,E-Mail,{TIMES}\nAda,n/a,y,n\nBen,n/a,n,y", TWO, ""),
        (f"No.,Player,{TIMES},Can you drive?\n1,Ada,y,n,y\n2,Ben,n,y,n", TWO, "with no time"),
        (f"Name,{TIMES},Notes\nAda,x,,Mon 9-12\nBen,,X,", TWO, '"x" counts as yes'),
        (f"Name,{TIMES},Anything about Monday?\nAda,y,n,late\nBen,n,y,", TWO, ""),
        (f"ID,{TIMES}\nP1,y,n\nK2,n,y", {"P1": A, "K2": B}, ""),
        # Headings.
        (f"Name,3. When can we meet? [Mo 9-10],3. When can we meet? [Mo 10-11]{YES_NO}", TWO, ""),
        (f"Name,Monday [9 to 10 a.m.],Monday [10a-11a]{YES_NO}", TWO, ""),
        (f"Name,0900-1000 Mon,10.00–11.00 (Monday){YES_NO}", TWO, ""),
        (f"Name,Montag 9-10 Uhr,Montag 10 bis 11 Uhr{YES_NO}", TWO, ""),
        (f"Name,lundi 9h-10h,lundi de 10h à 11h{YES_NO}", TWO, ""),
        (f"Name,Monday,\n,9-10,10-11{YES_NO}", TWO, ""),
        (f"Day,Monday,Monday\nTime,9-10,10-11{YES_NO}", TWO, ""),
        (f",Monday,\nStart,9:00,10:00\nEnd,10:00,11:00{YES_NO}", TWO, ""),
        (f"Name,March 1 2027 - 9am-10am,2 Mar 2027 10-11{YES_NO}", MARCH, ""),
        (f"Name,Mo. 1.3.2027 09:00 - 10:00,Di. 2.3.2027 10:00 - 11:00{YES_NO}", MARCH, ""),
        (f",marzo de 2027,\n,lun. 1,mar. 2\n,9-10,10-11{YES_NO}", MARCH, ""),
        (
            "Name,2027-03-01T09:00:00-05:00 - 2027-03-01T10:00:00-05:00,"
            f"2027-03-02T10:00-05:00 - 2027-03-02T11:00-05:00{YES_NO}",
            MARCH,
            "",
        ),
        (f"Name,2027-03-01 09:00 - 2027-03-01 10:00,2027-03-02 10:00-11:00{YES_NO}", MARCH, ""),
        (
            f"Name,Mon-Tue 9-10,Weekend evening (6-9){YES_NO}",
            {"Ada": f"{A}, Tue 09:00-10:00", "Ben": "Sat 18:00-21:00, Sun 18:00-21:00"},
            "",
        ),
        (f"Name,Saturday,Sunday{YES_NO}", {"Ada": "Sat 00:00-24:00", "Ben": "Sun 00:00-24:00"}, "whole"),
        # Twelve-hour clocks.
        (f"Name,Mon 12:00-01:00,Mon 01:00-02:00{YES_NO}", {"Ada": "Mon 12:00-13:00", "Ben": "Mon 13:00-14:00"}, "daytime"),
        (f"Name,Mon 12:00,Mon 1:00{YES_NO}", {"Ada": "Mon 12:00-13:00", "Ben": "Mon 13:00-14:00"}, "daytime"),
        (f"Name,Mon 6-7,Mon 7-8{YES_NO}", {"Ada": "Mon 18:00-19:00", "Ben": "Mon 19:00-20:00"}, "daytime"),
        (f"Name,Mon 9:00-10:00,Mon 2:00-3:00{YES_NO}", {"Ada": A, "Ben": "Mon 14:00-15:00"}, "daytime"),
        (f"Name,Mon 22-2,Tue 2-6{YES_NO}", {"Ada": "Mon 22:00-02:00", "Ben": "Tue 02:00-06:00"}, ""),
        (f"Name,Mon 10:00-11:00,Mon 9:00-10:00{YES_NO}", {"Ada": B, "Ben": A}, ""),
        (f"Name,Mon 2:00-3:00,Mon 3:00-4:00{YES_NO}", {"Ada": "Mon 02:00-03:00", "Ben": "Mon 03:00-04:00"}, "`clock=12`"),
        # Down the side.
        ("Rota\n,Ada,Ben\nMonday\n9-10,yes,\n10-11,,yes\nTotal,1,1", TWO, ""),
        ("Day,Time,Ada,Ben,Notes\nMon,9-10,✓,,bring keys\n,10-11,,✓,", TWO, "comment"),
        ("#,Day,From,To,Ada,Ben\n1,Mon,9:00,10:00,2,0\n2,Mon,10:00,11:00,0,2", TWO, ""),
        ("Time,Sam,Jan\nMon 9-10,y,n\nMon 10-11,n,y", {"Sam": A, "Jan": B}, ""),
        ("Date,Ada,Ben\n2027-03-01,y,n\n2027-03-03,n,y", {"Ada": "Mon 2027-03-01 00:00-24:00", "Ben": "Wed 2027-03-03 00:00-24:00"}, "whole"),
        # In the cells.
        ("Name,Monday,Tuesday\nAda,9-10,-\nBen,10:00-11:00,not available", TWO, ""),
        ("Name,Monday\nAda,9-10\nBen,10-11\nCy,any time", TWO | {"Cy": AB}, "others name"),
        ("Name,Slots [9-10];x,Slots [10-11]\nAda,Mon,\nBen,,Mondays", TWO, ""),
        (
            'Timestamp,Name,Which times?\n1/2/2027 9:00:11,Ada,"Mon, Mar 1, 2027 9:00 AM - 10:00 AM"\n'
            '1/2/2027 9:00:12,Ben,"Tuesday, 2 March 2027, 10am-11am"',
            MARCH,
            "",
        ),
        (
            'Name,When\nAda,"Mon, Wed 9-5"\nBen,"2-4 on Tue; Fri 14:00-15:00 (maybe)"\nCy,none',
            {"Ada": "Mon 09:00-17:00, Wed 09:00-17:00", "Ben": "Tue 14:00-16:00, Fri 14:00-15:00 (1)", "Cy": ""},
            "daytime",
        ),
        ('Name,When\nAda,"Mon 9-10\nTue 9-10 and 11-12"', {"Ada": f"{A}, Tue 09:00-10:00, Tue 11:00-12:00"}, ""),
        ('Name,Days,Times\nAda,"Mon, Tue",9-10\nBen,Mon,10-11', {"Ada": f"{A}, Tue 09:00-10:00", "Ben": B}, "all their days"),
        ('Name,Evenings [Mon]\nAda,"5-6pm, 6-7pm"\nBen,6-7pm', {"Ada": "Mon 17:00-19:00", "Ben": "Mon 18:00-19:00"}, ""),
        ('Name,Mon\nAda,"5-6, 6-7"\nBen,7-8', {"Ada": "Mon 17:00-19:00", "Ben": "Mon 19:00-20:00"}, "daytime"),
        # Starts and ends.
        ("Name,Monday,,Tuesday,\n,From,To,From,To\nAda,9:00,10:00,,\nBen,10am,11am,off,", TWO, ""),
        ("Name,Mon from,Mon to\nAda,9:00,10:00\nBen,10:00,11:00", TWO, ""),
        ("Name,Day,From,To\nAda,Mon,9:00,10:00\nBen,Mon,10:00,11:00\nada,Mon,10:00,11:00", {"Ada": AB, "Ben": B}, ""),
    ],
    ids=lambda value: str(value)[:40],
)  # fmt: skip
def test_a_poll(write, content, expected, said):
    instance = poll(write, content)
    assert wishes(instance, 2) == expected
    assert said in " ".join(instance.warnings)


@pytest.mark.parametrize(
    "content",
    [
        f"Name,Mon 9-10 (hall),Mon 9-10 (Big Studio){YES_NO}",
        f",Hall,Big Studio\n,Mon 9-10,Mon 9-10{YES_NO}",
        f",Mon 9-10,Mon 9-10\n,Hall,Big Studio{YES_NO}",
        f"Name,Hall [Mon 9-10],Big Studio [Mon 9-10]{YES_NO}",
        "Time,Room,Ada,Ben\nMon 9-10,Hall,y,n\nMon 9-10,Big Studio,n,y",
        "Name,Hall,Big Studio\nAda,Mon 9-10,\nBen,,Mon 9-10",
        "Name,When\nAda,Hall Mon 9-10\nBen,Mon 9-10 in the Big Studio",
        "Name,Mon 9-10\nAda,Hall\nBen,Big Studio",
    ],
)
def test_a_resource_is_understood_wherever_it_is_named(write, content):
    assert wishes(poll(write, content, "Hall,Big Studio"), 2) == {
        "Ada": A,
        "Ben": f"Big Studio {A}",
    }


def test_times_for_a_resource_that_was_not_listed_are_left_out(write):
    instance = poll(write, f"Name,Hall Mon 9-10,Studio Tue 9-10{YES_NO}")
    assert wishes(instance, 2) == {"Ada": A, "Ben": ""}
    assert '"studio" is no day, time or resource' in instance.warnings[0]


@pytest.mark.parametrize(
    ("content", "said", "mend"),
    [
        ("Name,When\nAda,Mon 9-10\nBen,not Monday", 'line 3, column 2: "not Monday"', None),
        ("Name,Free [Mon],Free [Tue]\nAda,9-10,after 5pm", "has a time with no end", None),
        ("Name,When are you NOT available? [Mon]\nAda,9-10", "cannot come", None),
        ("Name,Monday,\nAda,9:00,10:00\nBen,11:00,", "line 3, column 2: .* end", None),
        (f"Name,{TIMES}\nAda,#N/A,yes", "line 2, column 2: .*#N/A", None),
        (f"Name,{TIMES}\n#REF!,no,yes", "line 2, column 1: .*#REF!", None),
        (f"Name,Gym Mon 9-10,Pool Mon 9-10{YES_NO}", '"pool" is a resource', {"rooms": "Gym,Pool"}),
        (f",Mon,Mon\n,Early,Late{YES_NO}", '"Early" and "Late" need hours', {"parts": {"early": "8-12", "Late": "12-16"}}),
        ('Name,Mon\nAda,"Morning, Evening"', "need hours", {"parts": {"morning": "8-12", "evening": "18-20"}}),
        ("Name,Mon 9-10,Also\nAda,yes,Tue 9-10", 'layout="across".*layout="cells"', {"layout": "cells"}),
        ("Name,Age\nAda,3", 'no poll was found under "Name" and "Age"', None),
        ("Time,Mon,Tue\n9:00,Ada,Ben\n10:00,Ben,Ada", "no poll was found", None),
        ("org,field,start,end\nAda,Hall,Mon 9:00,Mon 10:00", "import bookings", None),
        ('{"agents": []}', "JSON", None),
    ],
    ids=lambda value: str(value)[:40],
)  # fmt: skip
def test_a_poll_that_is_refused(write, content, said, mend):
    with pytest.raises(InputError, match=said):
        poll(write, content)
    assert not mend or poll(write, content, **mend).claimants


def test_options_overrule_each_guess(write):
    content = "Name,Band,Mon 11-12,Mon 12-1\nAda,Owls,y,n\nBen,Bats,n,y\nCy,Cats,1,1\nDi,Dogs,y,y"
    instance = poll(write, content, columns={"agent": "B"}, keep="Cats", ignore=["dogs"], clock=24)
    assert wishes(instance, 2) == {
        "Owls": "Mon 11:00-12:00",
        "Bats": "Mon 12:00-01:00",
        "Cats": "Mon 11:00-01:00 (1)",
    }


@pytest.mark.parametrize(
    ("rows", "clock", "expected"),
    [
        ("Ada,Hall,9:00,5:00,1", None, "09:00-17:00"),
        ("Ada,Hall,09:00,5:00,1", None, "09:00-17:00"),
        ("Ada,Hall,9am,11am,1\nAda,Hall,2:00,4:00,1", None, "09:00-11:00, 14:00-16:00"),
        ("Ada,Hall,2:00,4:00,1", 12, "14:00-16:00"),
        ("Ada,Hall,9:00,5:00,1", 24, "09:00-05:00"),
        ("Ada,Hall,10pm,2:00,1", None, "22:00-02:00"),
        # As our own files write them.
        ("Ada,Hall,12:00,02:00,1", None, "12:00-02:00"),
        ("Ada,Hall,11:00,10:00,1", None, "11:00-10:00"),
    ],
)
def test_the_clock_of_a_table(write, rows, clock, expected):
    instance = layercake.load(write("a.csv", HEADER + rows), Reading(clock=clock))
    assert wishes(instance) == {"Ada": expected}


@pytest.mark.parametrize("language", ["en", *LANGUAGES])
def test_every_weekday_of_every_language(write, language):
    week = ", ".join(f"{day} 09:00-10:00 ({k + 1})" for k, day in enumerate(WEEKDAYS))
    days = Locale.parse(language).days
    forms = product(days, ("wide", "abbreviated", "short"))
    for names in {tuple(days[context][width][k] for k in range(7)) for context, width in forms}:
        for spelled in (names, [name.upper() for name in names]):
            rows = "".join(
                f"Ada,Hall,{name} 09:00,10:00,{k + 1}\n" for k, name in enumerate(spelled)
            )
            table = layercake.load(write("a.csv", HEADER + rows), Reading(language=language))
            heads = ",".join(f"{name} 09:00-10:00" for name in spelled)
            form = poll(write, f"Name,{heads}\nAda,1,2,3,4,5,6,7", language=language)
            assert wishes(table, 0) == wishes(form, 0) == {"Ada": week}, spelled
