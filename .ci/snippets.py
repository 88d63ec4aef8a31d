"""Run each Python block of some Markdown pages as a script, in the present folder."""

import argparse
import re
import shlex
import subprocess
import sys
from pathlib import Path

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("pages", nargs="+", type=Path)
parser.add_argument("--commands", action="store_true", help="also the shell blocks' hapuav lines")
arguments = parser.parse_args()

found = 0
for page in arguments.pages:
    for language, block in re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text("utf-8")):
        commands = [[sys.executable, "-c", block]] if language == "python" else []
        if language == "sh" and arguments.commands:
            joined = block.replace("\\\n", " ")
            lines = (shlex.split(line, comments=True) for line in joined.splitlines())
            commands = [words for words in lines if words[:1] == ["hapuav"]]
        for command in commands:
            print(f"\n{page.name}: {shlex.join(command)}", flush=True)
            subprocess.run(command, check=True)
            found += 1
if not found:
    sys.exit("these pages have nothing to run")
