"""Debian's kernel under QEMU, with no network, and with build/pbdp in its initramfs."""
import base64
import json
import lzma
import re
import shutil
import socket
import subprocess
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).resolve().parent
PROGRAM = HERE.parents[1] / "build/pbdp"
WORK = HERE.parents[1] / "build/kernel"
PACKAGES = WORK / "packages"
PATIENCE = 180
MODULES = ["virtio_pci", "virtio_console", "usbmon", "xhci-pci", "ftdi_sio", "can-raw", "can-gw",
           "vcan", "slcan"]
TOOLS = ["setserial", "slcand", "cangw", "candump"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def unpacked(pattern: str) -> Path:
    return next(path for path in PACKAGES.glob(pattern) if path.is_file())


def modules_in_order() -> dict[str, bytes]:
    """Each comes after those that it needs. One that is built into the kernel is left out."""
    def key(name: str) -> str:
        return name.split(".")[0].replace("-", "_")

    files = {key(path.name): path for path in PACKAGES.rglob("*.ko*")}
    built_in = {key(Path(line).name) for line in unpacked("**/modules.builtin").read_text().split()}
    ordered: dict[str, bytes] = {}

    def add(name: str) -> None:
        if name in ordered or name in built_in:
            return
        code = files[name].read_bytes()
        code = lzma.decompress(code) if files[name].suffix == ".xz" else code
        needs = re.findall(rb"depends=([\w,-]*)\0", code)[0].decode()
        for needed in needs.replace(",", " ").split():
            add(key(needed))
        ordered[name] = code

    for name in MODULES:
        add(key(name))
    return ordered


def write_initramfs(root: Path, archive: Path) -> None:
    for name in ["bin", "dev", "modules", "proc", "sys", "tmp", "tools"]:
        (root / name).mkdir(parents=True)
    busybox = shutil.copy(unpacked("**/bin/busybox"), root / "bin")
    shutil.copy(HERE / "init", root)
    for place, (name, code) in enumerate(modules_in_order().items()):
        (root / f"modules/{place:02}-{name}.ko").write_bytes(code)
    programs = [PROGRAM, WORK / "no_bit_mode.so", *(unpacked(f"**/bin/{name}") for name in TOOLS)]
    for program in programs:
        shutil.copy(program, root / "tools")
        needs = subprocess.check_output(["ldd", program], text=True)
        for library in re.findall(r"\s/(\S+) \(0x", needs):
            (root / library).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy("/" + library, root / library)
    names = "".join(f"{path.relative_to(root)}\n" for path in sorted(root.rglob("*")))
    with archive.open("wb") as output:
        subprocess.run([busybox, "cpio", "-o", "-H", "newc"], input=names.encode(), stdout=output,
                       cwd=root, check=True)


class Machine:
    """Ends with `cleanup`. The kernel's and QEMU's messages are in `console`."""

    def __init__(self, folder: Path, options: list[str], cleanup: ExitStack) -> None:
        write_initramfs(folder / "root", folder / "initramfs")
        self.console = folder / "console.log"
        shell, guest_shell = socket.socketpair()
        monitor, guest_monitor = socket.socketpair()
        with guest_shell, guest_monitor, self.console.open("w") as log:
            qemu = subprocess.Popen(
                ["qemu-system-x86_64", "-accel", "tcg", "-nic", "none", "-nodefaults", "-m", "384",
                 "-display", "none", "-no-reboot", "-serial", "stdio",
                 "-kernel", str(unpacked("boot/vmlinuz-*")), "-initrd", str(folder / "initramfs"),
                 # On a loaded host, the kernel's check of its timer would fail the boot.
                 "-append", "console=ttyS0 quiet panic=-1 no_timer_check cryptomgr.notests",
                 "-chardev", f"socket,id=monitor,fd={guest_monitor.fileno()}",
                 "-mon", "monitor,mode=control",
                 "-chardev", f"socket,id=shell,fd={guest_shell.fileno()}",
                 "-device", "virtio-serial", "-device", "virtserialport,chardev=shell", *options],
                pass_fds=[guest_shell.fileno(), guest_monitor.fileno()],
                stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        cleanup.callback(qemu.wait)
        cleanup.callback(qemu.kill)
        for end in shell, monitor:
            cleanup.enter_context(end).settimeout(PATIENCE)
        self.shell = cleanup.enter_context(shell.makefile("rw"))
        self.monitor = cleanup.enter_context(monitor.makefile("rw"))
        self.control("qmp_capabilities")

    def read_line(self, stream: Any, request: str) -> str:
        try:
            line = stream.readline()
        except OSError:
            line = ""
        assert line, f"no answer to `{request}`; the console has:\n{self.console.read_text()}"
        return line.rstrip("\n")

    def control(self, command: str, **arguments: Any) -> None:
        """Has QEMU carry out a command of its machine protocol."""
        request = {"execute": command, "arguments": arguments}
        print(json.dumps(request), file=self.monitor, flush=True)
        while "return" not in (answer := json.loads(self.read_line(self.monitor, command))):
            assert "error" not in answer, answer

    def attempt(self, command: str) -> Outcome:
        """Runs one line in the guest's shell."""
        print(command, file=self.shell, flush=True)
        status, *texts = self.read_line(self.shell, command).split(" ")
        out, err = (base64.b64decode(text).decode(errors="replace") for text in texts)
        return Outcome(int(status), out, err)

    def run(self, command: str) -> str:
        status, out, err = self.attempt(command)
        assert status == 0, f"`{command}` ended with {status}:\n{out}{err}"
        return out

    def write(self, name: str, text: str) -> None:
        self.run(f"echo {base64.b64encode(text.encode()).decode()} | base64 -d >{name}")
