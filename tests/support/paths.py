"""Where the tests' files are."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FILES, REFERENCE = ROOT / "tests" / "files", ROOT / "tests" / "reference"
