"""The script that draws a page's charts.

vl-convert makes it with a JavaScript engine, which aborts the process under a limit on address space. So it is made
when fleetsim is built, by running this file, and otherwise in a process of its own.
"""

import subprocess
import sys
from functools import cache
from pathlib import Path

BUNDLE = Path(__file__).with_name("vega.bundle.js")


def made() -> str | None:
    """None where the JavaScript engine cannot start."""
    code = "import sys, vl_convert; sys.stdout.buffer.write(vl_convert.javascript_bundle().encode())"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True)
    return None if done.returncode else done.stdout.decode()


@cache
def script() -> str | None:
    """Safe to stand within a page's script element."""
    bundle = BUNDLE.read_text("utf-8") if BUNDLE.is_file() else made()
    return bundle and bundle.replace("</script", "<\\/script").replace("<!--", "\\x3C!--")


if __name__ == "__main__" and not BUNDLE.is_file() and (text := made()):
    BUNDLE.write_text(text, "utf-8")
