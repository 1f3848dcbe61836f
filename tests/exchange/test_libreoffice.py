"""Each export comes back unchanged when LibreOffice has opened it and saved it again."""

import shutil
import subprocess
from decimal import Decimal
from itertools import product

from django.utils import translation

from tests import builders as build
from tests import installed
from tests.exchange.spreadsheets import bring_in, counts, exported

NAMES = ["1.20", "3/4", "2E3", "007", "12:30", "5%", "May 5", "TRUE", "=1+1", "'8.0", "Čáhci  øst"]
# Commas or semicolons, double quotes, UTF-8, from line 1, and with "detect special numbers".
OPENED_AS = "CSV:{},34,76,1,,0,false,true"
SAVED_AS = {"xlsx": "xlsx", "csv": "csv:Text - txt - csv (StarCalc):44,34,76"}


def save_again(folder, files, kind, *options):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", *options, "--convert-to", SAVED_AS[kind]]
    subprocess.run([*command, "--outdir", folder / kind, *files], check=True, capture_output=True)


def test_every_export_survives_being_saved_as_xlsx_and_as_csv(world, tmp_path):
    installed.require(shutil.which("soffice"), "LibreOffice Calc")
    units = []
    for name in NAMES:
        sizes = {"maximum_available_capacity": Decimal("1.234"), "ramp_rate": Decimal("1250.5")}
        unit = build.unit(world.point, name=name, start_date=build.day(0).date(), **sizes)
        build.technical_resource(unit, name=name, details=f'{name};\n"a",b')
        build.contract(unit, world.provider, world.end_user, -9, 40, contract_reference=name)
        build.membership(unit, build.group(world.provider, name=name), 0, 40)
        units.append(build.edit(unit, grid_validation_notes=name))

    made = {"xlsx": [], "commas": [], "semicolons": []}
    for who, (language, csv) in product(
        ["provider", "operator"], [("en-gb", "commas"), ("nb", "semicolons")]
    ):
        for kind, suffix in [("xlsx", "xlsx"), (csv, "csv")]:
            made[kind].append(file := tmp_path / f"{who}-{language}-{kind}.{suffix}")
            with translation.override(language):
                file.write_bytes(exported(getattr(world, who), kind))
    save_again(tmp_path, made["commas"], "xlsx", f"--infilter={OPENED_AS.format(44)}")
    save_again(tmp_path, made["semicolons"], "xlsx", f"--infilter={OPENED_AS.format(59)}")
    # Each start takes seconds, so the CSV files go on from the workbooks that they have become.
    save_again(tmp_path, [*made["xlsx"], *(tmp_path / "xlsx").iterdir()], "csv")
    save_again(tmp_path, made["xlsx"], "xlsx")
    for unit in units:
        build.edit(unit, recovery_duration=5)

    saved = sorted(file for kind in SAVED_AS for file in (tmp_path / kind).iterdir())
    assert len(saved) == 16
    for file in saved:
        report = bring_in(getattr(world, file.name.partition("-")[0]), file.read_bytes())
        assert (counts(report), report.problems) == ((0, 0, len(NAMES), 0), []), file
        warned = {warning.column for warning in report.warnings}
        assert warned == {"Hviletid (s)" if "-nb-" in file.name else "Recovery time (s)"}, file
