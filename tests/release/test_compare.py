"""What the comparison with the released commit takes for a difference."""

from email.message import Message
from types import SimpleNamespace

import pytest

from tests.release.compare.answers import difference

BODY = '[{"id":1,"small":true,"parts":[{"kw":2.0}]}]'


def answer(body=BODY, status=200, media="application/json", **headers):
    message = Message()
    for name, value in {"Content-Type": media, **headers}.items():
        message[name] = value
    return SimpleNamespace(status=status, headers=message, body=body.encode())


@pytest.mark.parametrize(
    ("other", "told"),
    [
        (answer(status=206), "status 200 became 206"),
        (answer(ETag='"1"'), 'ETag None became "1"'),
        (answer("[]"), "body[0]: {"),
        (answer(BODY.replace("2.0", "2")), "body[0].parts[0].kw: 2.0 became 2"),
        (answer(BODY.replace("true", "1")), "body[0].small: True became 1"),
        (answer(BODY.replace('"id":1', '"id":1,"new":null')), "body[0].new"),
        (answer(BODY.replace('"id":1,"small":true', '"small":true,"id":1')), "body[0]: the keys"),
    ],
)
def test_a_difference_is_told_with_its_place(other, told):
    assert difference(answer(), other).startswith(told)


def test_white_space_counts_in_csv_but_not_in_json():
    assert difference(answer(), answer(BODY.replace(",", ", "))) is None
    assert difference(answer("a\r\n", media="text/csv"), answer("a\n", media="text/csv"))


def test_a_mask_hides_only_its_own_field():
    renumbered = BODY.replace('"id":1', '"id":2')

    assert difference(answer(), answer(renumbered))
    assert difference(answer(), answer(renumbered), ["id"]) is None
    assert difference(answer(), answer(renumbered.replace("true", "false")), ["id"])
