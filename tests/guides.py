"""The commands of a guide in docs/guides, as a reader would type them."""

import re
import shlex
import shutil
from pathlib import Path

ROOT = Path(__file__).parent.parent


def commands(guide):
    """Each without its first word. The files that they need are put in the working folder."""
    shutil.copytree(ROOT / "sample_data", "sample_data", dirs_exist_ok=True)
    text = (ROOT / f"docs/guides/{guide}.md").read_text(encoding="utf-8")
    for name, content in re.findall(r"as\s`(\S+)`:\n\n```\w+\n(.*?)```", text, re.DOTALL):
        Path(name).write_text(content)
    script = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
    return [shlex.split(line)[1:] for line in script.replace("\\\n", "").splitlines()]
