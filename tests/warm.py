"""Start the programs without paying for Python's imports each time, which would be over half of the tests' time.

A server imports the libraries once. A launcher of each program's name hands it its arguments, environment, folder and
open files; the server forks, runs the installed script on them, and the launcher ends as that process did. So a program
is still a process of its own between real pipes. COLD=1 turns this off.
"""

import atexit
import contextlib
import functools
import marshal
import os
import pathlib
import select
import shutil
import signal
import socket
import subprocess
import sys
import sysconfig
import tempfile

SCRIPTS = pathlib.Path(sysconfig.get_path("scripts"))
PROGRAMS = [path.name for path in (pathlib.Path(__file__).parent.parent / "bin").iterdir()]
LIBRARIES = "numpy.fft numpy.random obspy matplotlib.figure matplotlib.backends.backend_agg"

# Whatever is read while modules load must be as the server had it, or the program starts in the usual way.
LAUNCHER = """#!{python} -IS
import _signal, _socket, marshal, posix, sys
script, env = {script!r}, posix.environ
if {{k: v for k, v in env.items() if k.startswith({early!r})}} != {had!r}:
    posix.execv(script, [script, *sys.argv[1:]])
files = [n for n in map(int, posix.listdir("/dev/fd")) if posix.access(f"/dev/fd/{{n}}", 0)]
server = _socket.socket(_socket.AF_UNIX)
server.connect({address!r})
call = marshal.dumps(([script, *sys.argv[1:]], env, posix.getcwd(), files))
rights = b"".join(n.to_bytes(4, sys.byteorder) for n in files)
server.sendmsg([len(call).to_bytes(4, "big")], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, rights)])
server.sendall(call)
for n in files:
    posix.close(n)
status = int(server.recv(8))
if status < 0:
    _signal.signal(_signal.SIGPIPE, _signal.SIG_DFL)
    posix.kill(posix.getpid(), -status)
posix._exit(status)
"""
EARLY = (b"PYTHON", b"MPL", b"SUPOLAR_KERNEL")


@functools.cache
def launchers():
    """The folder to put first on the PATH. The server lives as long as this process."""
    folder = tempfile.mkdtemp(prefix="warm")
    atexit.register(shutil.rmtree, folder)
    address, had = f"{folder}/.socket", {k: v for k, v in os.environb.items() if k.startswith(EARLY)}
    for name in PROGRAMS:
        text = LAUNCHER.format(python=sys.executable, script=str(SCRIPTS / name), early=EARLY, had=had, address=address)
        pathlib.Path(folder, name).write_text(text)
        pathlib.Path(folder, name).chmod(0o755)
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address)
        listener.listen(64)
        env = {name: value for name, value in os.environ.items() if "DISPLAY" not in name} | {
            "OPENBLAS_NUM_THREADS": "1"
        }
        server = subprocess.Popen(
            [sys.executable, "-c", f"import runpy; runpy.run_path({__file__!r})['serve']({listener.fileno()})"],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=env,
            cwd=folder,
        )
    atexit.register(server.communicate)
    return folder


def _become(launcher):
    """In the forked process: take the launcher's place, and run its script."""
    import fcntl

    size, files, *_ = socket.recv_fds(launcher, 4, 64)
    argv, env, cwd, numbers = marshal.loads(launcher.recv(int.from_bytes(size, "big"), socket.MSG_WAITALL))
    files = [fcntl.fcntl(file, fcntl.F_DUPFD, 256) for file in files]
    launcher.detach()
    os.closerange(0, 256)
    for file, number in zip(files, numbers, strict=True):
        os.dup2(file, number)
        os.close(file)
    os.chdir(cwd)
    os.environb.clear()
    os.environb.update(env)
    sys.argv, sys.path[0], tempfile.tempdir = argv, str(SCRIPTS), None
    sys.stdout = open(1, "w", closefd=False)  # noqa: SIM115
    exec(compile(pathlib.Path(argv[0]).read_text(), argv[0], "exec"), {"__name__": "__main__"})


def serve(listening):
    import gc

    for name in (*LIBRARIES.split(), *(f"supolar.programs.{name}" for name in PROGRAMS)):
        __import__(name)
    gc.freeze()
    listener, (ended, ending), running = socket.socket(fileno=listening), socket.socketpair(), {}
    ending.setblocking(False)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    signal.set_wakeup_fd(ending.fileno())
    while True:
        ready = select.select([0, listener, ended], [], [], 0.1 if running else None)[0]
        if 0 in ready:
            return
        if ended in ready:
            ended.recv(256)
        for pid, launcher in list(running.items()):
            try:
                launcher.send(b"")
            except OSError:  # it was killed
                os.kill(pid, signal.SIGKILL)
            if (found := os.waitpid(pid, os.WNOHANG))[0]:
                with running.pop(pid), contextlib.suppress(OSError):
                    launcher.send(b"%d" % os.waitstatus_to_exitcode(found[1]))
        if listener in ready:
            launcher = listener.accept()[0]
            if not (pid := os.fork()):
                signal.set_wakeup_fd(-1)
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                for other in (listener, ended, ending, *running.values()):
                    other.close()
                return _become(launcher)
            running[pid] = launcher
