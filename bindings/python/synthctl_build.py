"""Builds the Python package for pip, as PEP 517 asks. It needs no other Python package.

The wheel carries the program, which packaging/carry.sh builds. The variable SYNTHCTL_PROGRAM names a program that is
built already, or is "none" for a wheel without one. On Windows, the wheel never has one.
"""

import base64
import hashlib
import io
import os
import re
import subprocess
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parent / "synthctl"
ROOT = PACKAGE.parents[2]
VERSION = re.findall(r'__version__ = "(.+)"', (PACKAGE / "__init__.py").read_text(encoding="utf-8"))[0]
NAME = f"synthctl-{VERSION}"
METADATA = f"""Metadata-Version: 2.1
Name: synthctl
Version: {VERSION}
Summary: The synthetic control method, with a proved optimum
License: GPL-3.0-or-later
Classifier: License :: OSI Approved :: GNU General Public License v3 or later (GPLv3+)
Classifier: Typing :: Typed
Requires-Python: >=3.10
Requires-Dist: pandas>=1.5
Requires-Dist: matplotlib>=3.6
Description-Content-Type: text/markdown

A wheel that carries the program has its licences and its source in synthctl/program/licences.

"""


def metadata() -> bytes:
    return METADATA.encode() + (ROOT / "docs/python.md").read_bytes()


def carried_files() -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["bash", ROOT / "packaging/carry.sh", folder], check=True)
        files = sorted(file for file in Path(folder).rglob("*") if file.is_file())
        return {f"synthctl/program/{file.relative_to(folder).as_posix()}": file.read_bytes() for file in files}


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def write_wheel(folder: str, files: dict[str, bytes], has_program: bool) -> str:
    tag = "py3-none-" + (re.sub(r"[-.]", "_", sysconfig.get_platform()) if has_program else "any")
    about = f"{NAME}.dist-info"
    purity = "false" if has_program else "true"
    files[f"{about}/METADATA"] = metadata()
    files[f"{about}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{about}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: synthctl\nRoot-Is-Purelib: {purity}\nTag: {tag}\n".encode()
    )
    if has_program:
        files[f"{about}/entry_points.txt"] = b"[console_scripts]\nsynthctl = synthctl.__main__:main\n"
    record = "".join(record_line(name, content) for name, content in files.items())
    files[f"{about}/RECORD"] = f"{record}{about}/RECORD,,\n".encode()
    with zipfile.ZipFile(Path(folder) / f"{NAME}-{tag}.whl", "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name.endswith(("bin/synthctl", "libexec/synthctl")) else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return f"{NAME}-{tag}.whl"


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Any = None) -> str:
    """Lets pip look for the dependencies before it starts the long build."""
    about = Path(metadata_directory) / f"{NAME}.dist-info"
    about.mkdir()
    (about / "METADATA").write_bytes(metadata())
    return about.name


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    files = {f"synthctl/{file.name}": file.read_bytes() for file in sorted(PACKAGE.glob("*.py"))}
    files["synthctl/py.typed"] = b""
    files["synthctl/penn.csv"] = (ROOT / "data/penn.csv").read_bytes()
    has_program = os.environ.get("SYNTHCTL_PROGRAM") != "none" and os.name != "nt"
    if has_program:
        files.update(carried_files())
    return write_wheel(wheel_directory, files, has_program)


def build_editable(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    """For `pip install -e`. The package is used where it lies, with the program that SYNTHCTL or the PATH names."""
    return write_wheel(wheel_directory, {"synthctl.pth": f"{PACKAGE.parent}\n".encode()}, has_program=False)


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    """The source that a wheel carries, in a folder of its own and with the metadata."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["bash", ROOT / "packaging/offer-source.sh", folder], check=True)
        with (
            tarfile.open(Path(folder) / "source.tar.gz") as source,
            tarfile.open(Path(sdist_directory) / f"{NAME}.tar.gz", "w:gz") as sdist,
        ):
            for member in source.getmembers():
                content = source.extractfile(member) if member.isfile() else None
                member.name = f"{NAME}/{member.name}"
                sdist.addfile(member, content)
            about = tarfile.TarInfo(f"{NAME}/PKG-INFO")
            about.size = len(metadata())
            sdist.addfile(about, io.BytesIO(metadata()))
    return f"{NAME}.tar.gz"
