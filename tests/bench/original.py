"""A register that the released commit makes once, and the copies of it that a run works on."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

from fis.embedded.cluster import Cluster, is_locked
from tests.bench.register import Register

SCRIPTS = Path(__file__).parent / "released"
SHAPES = {"demo": ["manage.py", "demo"], "clustered": [SCRIPTS / "clustered.py"]}

# Whatever a migration does to a table changes its row here.
TABLES = """
    SELECT relid::regclass::text, relfilenode, relnatts, n_tup_ins + n_tup_upd + n_tup_del,
        ARRAY(SELECT indexrelid FROM pg_index WHERE indrelid = relid ORDER BY 1)::text,
        ARRAY(SELECT oid FROM pg_statistic_ext WHERE stxrelid = relid ORDER BY 1)::text
    FROM pg_stat_user_tables JOIN pg_class ON oid = relid
"""


class Original:
    def __init__(self, released_tree, folder, shape, units):
        self.tree, self.shape, self.units = released_tree, shape, units
        self.home = folder / f"{shape}-{units}"
        self.folder = self.home / "original"
        self.subjects = SCRIPTS / "subjects.py"
        digest = hashlib.sha256(self.subjects.read_bytes()).hexdigest()
        self.facts_file = self.home / f"facts-{digest[:8]}.json"

    def make(self):
        """Does what is missing. An interrupted `fis demo` leaves the register empty."""
        if self.facts_file.exists():
            return
        with closing(Register(self.tree, self.folder)) as register:
            register.start_database()
            register.measured("migrate")
            if not register.query("SELECT id FROM party LIMIT 1"):
                print(f"Making {self.home}", file=sys.stderr)
                register.output(*SHAPES[self.shape], f"--units={self.units}", "--verbosity=0")
            register.query("ANALYZE")
            facts = register.output(self.subjects)
            vacuum(register)
        self.facts_file.write_text(facts)

    def facts(self):
        return json.loads(self.facts_file.read_text())

    def copy(self, name, tree):
        """A fresh copy for a tree's code. It stays after the run, until the next one."""
        folder = self.home / name
        if folder.exists() and is_locked(Cluster(folder).users_lock):
            raise SystemExit(f"Something still uses the database in {folder}.")
        shutil.rmtree(folder, ignore_errors=True)
        # Unlike shutil, it keeps the owners, which differ from ours when we are root.
        subprocess.run(["cp", "-a", self.folder, folder], check=True)
        # Or the disk would still be busy with it during the first requests.
        os.sync()
        register = Register(tree, folder)
        register.start_database()
        return register


def upgrade(head, released):
    """The seconds that it takes to migrate.

    ANALYZE draws a random sample, so the two copies could get different plans for the same query.
    Tables therefore keep their statistics, and those that the upgrade changes are analysed on both
    sides with ten times the usual sample.
    """
    before = set(head.query(TABLES))
    seconds, _memory = head.measured("migrate")
    changed = {table for table, *_state in set(head.query(TABLES)) - before}
    for register in (head, released):
        if tables := changed & {table for table, *_state in register.query(TABLES)}:
            vacuum(register, *tables)
            for table in tables:
                analyse_thoroughly(register, table)
    return seconds


def analyse_thoroughly(register, table):
    """The sample follows the highest target. Raising a column's would slow planning down."""
    first = f"SELECT attname FROM pg_attribute WHERE attrelid = '{table}'::regclass AND attnum = 1"
    [(column,)] = register.query(first)
    register.query(
        f"""
        CREATE STATISTICS sample ON ({column} IS NULL) FROM {table};
        ALTER STATISTICS sample SET STATISTICS 1000;
        ANALYZE {table};
        DROP STATISTICS sample
        """
    )


def vacuum(register, *tables):
    register.query(f"VACUUM ANALYZE {', '.join(tables)}")
    register.query("CHECKPOINT")
