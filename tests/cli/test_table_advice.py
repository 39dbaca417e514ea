"""Every message of the table commands that advises an option: the advice is pasted back, and the number checked.

Expected values are regression values, from the Python API.
"""

import re
import shlex

import numpy as np
import pytest

from ..support import run
from .advice_cases import ARGON, CASES, ENERGY, READINGS, TP, M, check, gas, heat, remedies
from .small_tables import BINARY, csv

# The doubt is about a column that the user's own option names.
NAMED = [
    ("T [K],p [MPa],A,B / 300,1,1.005,1.009", ARGON + " --column '#3=eps' --column 4=eps", ["4="], ("epsilon", 1.005)),
    ("C1 mol%,B mol% / -,wt% / 90,10", TP + " --column 'B mol%=C2'", ["[mol%]"], gas(BINARY)),
    ("A [degC],B [degC],p [bar] / 15,40,60", M + " --column 'A [degC]=T' --column 'B [degC]=T'", ["B ["], gas()),
    ("A,B,p / degC,degC,bar / 15,40,60", M + " --column A=T --column B=T", ["'B"], gas()),
    ("A,B,C2 / 90,80,10", TP + " --column '#1=C1' --column '#2=C1'", ["'#2"], gas(BINARY)),
    ("T [K],p [MPa],A,B / 300,1,1.005,10", ARGON + " --column A=epsilon --column B=C", ["B="], ("epsilon", 1.005)),
]


@pytest.mark.parametrize(
    ("text", "command", "truths", "expected"), CASES + NAMED, ids=[c[0][:50] for c in CASES + NAMED]
)
def test_one_more_run_gives_the_number(text, command, truths, expected):
    first = run(*shlex.split(command), "-", input=csv(text))
    assert first.exit_code == 1
    assert "HEADING" not in first.stderr
    offered = remedies(first)
    assert len(offered) == len(truths), first.stderr
    pasted = [next(way for way in ways if truth in way) for ways, truth in zip(offered, truths, strict=True)]
    check(run(*shlex.split(" ".join([command, *pasted])), "-", input=csv(text)), expected)


@pytest.mark.parametrize(
    ("text", "command", "advice", "expected"),
    [
        ("C1,C2,N2 / 90,10,<0.01", TP, r"--undetected-as-zero", gas(BINARY)),
        (f"eps,SOS [m/s],CO2 %,H2 % / {READINGS},1,-0.002", ENERGY, r"--undetected-as-zero", heat()),
        ("Widget temp [degC],p [bar] / 15,60", M, r"--column '.*?'", gas()),
        ("T [degC],P,P / 15,60,7", M + " --column 'P=p [bar]'", r"--column '#2.*?'", gas()),
        ("fluid,T [degC],p [bar],C1,C2 / Nitrogen,15,60,90,10", "batch", r"--column '.*?'", gas(BINARY)),
        ("note / " * 250 + "T [degC],p [bar] / 15,60", M, r"--header-row \d+", gas()),
        ("T [degC];p [bar] / 15;60", M, r"--like-input", None),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_advice_in_a_status_or_a_warning(text, command, advice, expected):
    first = run(*shlex.split(command), "-", input=csv(text))
    second = run(*shlex.split(f"{command} {re.search(advice, first.stderr)[0]}"), "-", input=csv(text))
    assert not re.search(advice, second.stderr)
    if expected:
        check(second, expected)
    else:
        assert np.isclose(float(second.stdout.splitlines()[1].split(";")[2]), gas()[1])


@pytest.mark.parametrize(
    ("text", "command", "option", "value", "expected"),
    [
        ("p [bar] / 60", M, "--T", "15degC", gas()),
        ("T [degC] / 15", M, "--p", "60bar", gas()),
        ("T [degC],p [bar] / 15,60", "batch", "--fluid", "Methane", gas()),
        ("T [K],p [MPa],eps / 300,1,1.005", "reduce", "--fluid", "Argon", ("epsilon", 1.005)),
        ("T [K],p [MPa],C [pF] / 300,1,10.05", ARGON, "--C-vacuum", "10pF", ("epsilon", 1.005)),
        (f"eps,SOS [m/s],CO2 wt% / {READINGS},2.5", ENERGY, "--co2", "1%", heat()),
        (f"eps,SOS [m/s] / {READINGS}", ENERGY, "--co2", "1%", heat()),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_advice_whose_value_only_the_user_knows(text, command, option, value, expected):
    first = run(*shlex.split(command), "-", input=csv(text))
    assert first.exit_code == 1
    assert re.search(f"(give|with) {option}\\b", first.stderr), first.stderr
    check(run(*shlex.split(command), option, value, "-", input=csv(text)), expected)


@pytest.mark.parametrize("encoding", ["gbk", "cp932", "cp949"])
def test_an_east_asian_file(encoding):
    content = csv("Temp [℃],Pressure [MPa] / 15,6").encode(encoding)
    guessed = run(*M.split(), "-", input=content)
    assert guessed.exit_code != 0
    assert "--encoding" in guessed.stderr
    check(run(*M.split(), "-", "--encoding", encoding, input=content), gas())


@pytest.mark.parametrize(
    ("text", "command"),
    [
        (f"eps,SOS [m/s],CO2 [wt%] / {READINGS},2.48", ENERGY),
        ("C1,C2 / kg/hr,kg/hr / 90,10", TP),
        ("Component,Area % / C1,90 / C2,10", TP),
        ("C1 mol%,C2 wt% / 90,10", TP),
        ("T [degC],Flow [kg/h] / 15,60", M),
    ],
)
def test_no_advice_relabels_a_column(text, command):
    result = run(*command.split(), "-", input=csv(text))
    assert result.exit_code == 1
    assert not remedies(result)
