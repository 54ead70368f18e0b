"""Reports on the firmware after each link, and fails the build on an error or a folded flash variable.

In platformio.ini:

    extra_scripts = post:fwlens.py
    custom_fwlens_check = --budget flash=90%    ; optional
"""

import os
import shlex
import shutil
import subprocess
import sys

Import("env")

MAP = "$BUILD_DIR/${PROGNAME}.map"


def run_fwlens(source, target, env):
    project = env.subst("$PROJECT_DIR")
    installed_here = shutil.which("fwlens", path=os.path.join(project, "node_modules", ".bin"))
    fwlens = installed_here or shutil.which("fwlens")
    if fwlens is None:
        print("fwlens was not found in node_modules/.bin or on the PATH", file=sys.stderr)
        return 1
    build = [env.subst(MAP), "--elf", target[0].get_abspath()]
    brief = ["--brief", "--track", env.subst("$BUILD_DIR/${PROGNAME}.track")]
    options = ["--quiet", "--fail-on", "lto-folded", *shlex.split(env.GetProjectOption("custom_fwlens_check", ""))]
    status = subprocess.call([fwlens, "report", *build, *brief], cwd=project)
    return status or subprocess.call([fwlens, "check", *build, *options], cwd=project)


env.Append(LINKFLAGS=[f'-Wl,-Map="{MAP}"', "-Wl,--cref"])
# A sweep runs the checks itself.
if "FWLENS_SWEEP" not in os.environ:
    env.AddPostAction("$PROGPATH", env.VerboseAction(run_fwlens, "Checking the firmware with fwlens"))
