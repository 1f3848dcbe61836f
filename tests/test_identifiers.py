"""The formats and check digits of business ids."""

import pytest

from flexreg.models.identifiers import ID_FORMATS

UUID = "53919b79-876f-{}dad-8bde-b29368367604"
LONGEST_EMAIL = "a" * 117 + "@example.no"

# For each type: ids that are valid, and ids that are not.
EXAMPLES = {
    "pid": (["01019912345", "99999999999"], ["1019912345", "010199123456", "0101991234x"]),
    "org": (["123456789", "999999999"], ["023456789", "12345678", "1234567890"]),
    "email": (
        ["kari.n+fis@post.example.no", LONGEST_EMAIL],
        [
            "kari",
            "kari@example",
            "@example.no",
            "a@b@example.no",
            "k n@example.no",
            f"a{LONGEST_EMAIL}",
        ],
    ),
    "gln": (["7080005051231"], ["7080005051232", "0000000000000", "709000000000000057"]),
    "gsrn": (["709000000000000057"], ["709000000000000058", "0" * 18, "7080005051231"]),
    "eic_x": (["10X1001A1001A38Y"], ["10X1001A1001A38Z", "10x1001a1001a38y", "10YNO-1--------2"]),
    "eic_y": (["10YNO-1--------2"], ["10YNO-1--------3", "10YNO-1-------2", "10X1001A1001A38Y"]),
    "uuid": (
        [UUID.format(4), UUID.format(7)],
        [UUID.format(1), UUID.format(4).upper(), UUID.format(4).replace("-", "")],
    ),
}


@pytest.mark.parametrize("kind", ID_FORMATS)
def test_an_id_is_accepted_only_in_the_format_of_its_type(kind):
    valid, invalid = EXAMPLES[kind]
    padded = ["", f" {valid[0]}", f"{valid[0]}\n"]
    assert list(filter(ID_FORMATS[kind].accepts, [*valid, *invalid, *padded])) == valid
