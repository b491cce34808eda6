"""Time the reasoner on the primate alignment, and on two releases of the mammal list."""

import tempfile
from pathlib import Path

from installations import Installation
from real_files import PRIMATE_ALIGNMENT, SERIES

# What Euler/X took on two cores. It is not run here.
EULER_SECONDS = 109


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        installation, file = Installation(Path(folder) / "mammals").create(), Path(folder) / "mammals.txt"
        primates = min(installation.run("align", PRIMATE_ALIGNMENT).seconds for _ in range(3))
        print(
            f"primates, all pairs: {primates:.1f} s, {EULER_SECONDS / primates:.0f} times faster than Euler/X"
        )
        imports = [
            installation.run("import", release, "--approve", "--date", year).seconds
            for year, release in enumerate(SERIES["mammals"][-2:], 2022)
        ]
        export = installation.run("export", "--format", "euler", "--date", 2022, "--output", file).seconds
        check = installation.run("align", file, "--check").seconds
        pair = installation.run(
            "align",
            file,
            "--pair",
            "main-2022-12-31.Primates",
            f"{file.read_text().split('taxonomy ')[2].split()[0]}.Primates",
        ).seconds
        print(
            f"two mammal releases: imported in {sum(imports):.0f} s; "
            f"written out and checked in {export + check:.1f} s; a pair in {pair:.1f} s"
        )


if __name__ == "__main__":
    main()
