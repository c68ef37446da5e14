"""PROFIBUS through the kernel's ftdi_sio, through libusb, and through its 8250 driver."""
import json

from guest import PROFIBUS_BENCH, WITHOUT_RIGHTS, GuestTest, Job, wait_for

SERIAL = "PB123456"
TTY = "/dev/ttyUSB0"
FTDI = f"ftdi:{SERIAL}"
UART = "/dev/ttyS1"
UART_CLOCK = 14745600
PBDP = "env LD_PRELOAD=/tools/no_bit_mode.so pbdp"

# Vendor requests as usbmon prints them, with the numbers of the kernel's ftdi_sio.h.
EIGHT_BITS_EVEN_PARITY = "s 40 04 0208"
LATENCY_1_MS = "s 40 09 0001"
EVENT_CHAR_16_ON = "s 40 06 0116"
RESET = "s 40 00 0000"


class SerialTest(GuestTest):
    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        cls.boot(PROFIBUS_BENCH, "-device", "qemu-xhci", "-chardev", cls.start_slave("usb"),
                 "-chardev", cls.start_slave("uart"), "-device", "isa-serial,index=1,chardev=uart",
                 "-global", f"serial.baudbase={UART_CLOCK // 16}")
        cls.machine.run(f"setserial {UART} baud_base {UART_CLOCK // 16}")

    def setUp(self) -> None:
        self.plug()
        self.addCleanup(self.unplug)

    def plug(self) -> None:
        self.machine.control("device_add", driver="usb-serial", id="chip", chardev="usb",
                             serial=SERIAL, **{"always-plugged": True})
        self.wait_until("ls /sys/bus/usb/devices/*/serial | xargs grep " + SERIAL)

    def unplug(self) -> None:
        self.machine.control("device_del", id="chip")
        self.wait_until("! ls /sys/bus/usb/devices/*/serial | xargs grep " + SERIAL)

    def wait_for_tty(self) -> None:
        self.wait_until(f"[ -c {TTY} ]")

    def watch_usb(self) -> Job:
        monitor = self.start("cat /sys/kernel/debug/usb/usbmon/0u")
        self.wait_until(f"ls -l /proc/$(cat {monitor.name}.pid)/fd | grep usbmon")
        return monitor

    def check_set_up(self, monitor: Job) -> None:
        """A reset clears the event character, so none may follow it."""
        def requests() -> str:
            return self.machine.attempt(f"grep ' s 40 ' {monitor.name}.out").out

        wanted = [EIGHT_BITS_EVEN_PARITY, LATENCY_1_MS, EVENT_CHAR_16_ON]
        wait_for(lambda: all(request in requests() for request in wanted), requests)
        monitor.stop()
        self.assertNotIn(RESET, requests().rpartition(EVENT_CHAR_16_ON)[2])

    def check_unplugging(self, pbdp: str, port: str) -> Job:
        """The chip is set up when the run starts, and again when it is back."""
        self.wait_for_tty()
        monitor = self.watch_usb()
        run = self.start_run(pbdp, port)
        self.check_set_up(monitor)
        monitor = self.watch_usb()
        self.check_outage(run, self.unplug, self.plug)
        self.check_set_up(monitor)
        return run

    def test_ports_lists_what_the_kernel_has(self) -> None:
        self.wait_for_tty()
        listed = json.loads(self.machine.run("pbdp ports --format json"))["ports"]
        ports = {port["port"]: port for port in listed}
        self.assertEqual(set(ports), {TTY, FTDI, "/dev/ttyS0", UART})
        self.assertEqual([ports[TTY][key] for key in ["chip", "driver", "usb_id", "serial"]],
                         ["FT232B", "ftdi_sio", "0403:6001", SERIAL])
        self.assertEqual(ports[FTDI]["same_as"], TTY)
        self.assertEqual(ports[UART]["refused_rates"],
                         [45450, 93750, 187500, 500000, 1500000, 3000000, 6000000, 12000000])

    def test_tty_runs_and_survives_unplugging(self) -> None:
        self.finish(self.check_unplugging("pbdp", TTY))

    def test_doctor_tells_whether_a_user_may_set_the_event_character(self) -> None:
        """The second time, the file has the rights that the udev rule gives it."""
        def results() -> list[str]:
            report = self.machine.attempt(f"{WITHOUT_RIGHTS} doctor bench.ini --port {TTY} "
                                          "--format json").out
            found = {each["check"]: each["result"] for each in json.loads(report)["findings"]}
            return [found["latency_timer"], found["event_char"]]

        self.wait_for_tty()
        self.machine.run(f"chgrp 1000 {TTY} && chmod g+rw {TTY}")
        self.assertEqual(results(), ["ok", "warning"])
        setting = "/sys/bus/usb-serial/devices/ttyUSB0/event_char"
        self.machine.run(f"chgrp 1000 {setting} && chmod g+w {setting}")
        self.assertEqual(results(), ["ok", "ok"])

    def test_libusb_runs_survives_unplugging_and_gives_the_tty_back(self) -> None:
        run = self.check_unplugging(PBDP, FTDI)
        self.machine.run(f"[ ! -e {TTY} ]")
        self.finish(run)
        self.machine.run(f"[ -c {TTY} ]")
        self.finish(self.start_run("pbdp", TTY))

    def test_a_failed_set_up_gives_the_tty_back(self) -> None:
        """Without the preloaded library, the emulated chip refuses a request."""
        self.wait_for_tty()
        status, _, err = self.machine.attempt(f"pbdp run bench.ini --port {FTDI} --cycles 1")
        self.assertEqual(status, 1)
        self.assertIn("cannot set the chip up", err)
        self.machine.run(f"[ -c {TTY} ]")

    def test_a_chip_in_use_is_left_alone(self) -> None:
        self.wait_for_tty()
        run = self.start_run("pbdp", TTY)
        holder = self.machine.run(f"cat {run.name}.pid").strip()
        for port in TTY, FTDI:
            status, _, err = self.machine.attempt(f"{PBDP} run bench.ini --port {port} --cycles 1")
            self.assertEqual(status, 1)
            self.assertRegex(err, rf"in use.*\b{holder}\b")
        run.wait_for_values()
        self.finish(run)

    def test_uart_refuses_a_rate_that_its_clock_misses(self) -> None:
        status, out, err = self.machine.attempt(
            f"pbdp run bench.ini --port {UART} --baud 187500 --cycles 1")
        self.assertEqual((status, out), (1, ""))
        # 14745600 / 16 / 5
        self.assertIn("cannot make 187500 bit/s: its clock of 14745600 Hz gives 184320", err)
        self.assertIn("choose 9600 or 19200", err)

    def test_uart_runs_at_a_rate_that_its_clock_gives(self) -> None:
        self.finish(self.start_run("pbdp", UART))
