"""Objects, dumps, records and scans on the simulator, and what needs no bus."""

import json
import subprocess

import pytest

import pbdp
from benches import DEMO, EXAMPLES, LOOP, ROOT, T12, simulator, write
from pbdp.telegram import Diagnosis, Direction, Dpv1, Frame, FrameKind, SetPrm, cfg_lengths


def test_objects_dump_diff_and_restore(tmp_path):
    with pbdp.Bench.from_text(T12.replace("cycle = 5ms", ""), mode="clear") as bench:
        objects = bench.objects
        assert "shaft.torque_unit" in objects and objects["shaft.torque_unit"] == "Nm"
        assert objects.info("shaft.torque_unit").address == (1, 0x21)
        assert bench.read_record("shaft", 1, 0x21) == (1624).to_bytes(2, "big")
        with pytest.raises(pbdp.BadCall, match="257 is out of range"):
            bench.read_record("shaft", 257, 0x21)
        bench.dump("shaft").save(tmp_path / "before.json")
        objects["shaft.torque_filter2"] = "10 Hz"
        with pytest.raises(pbdp.BadCall):
            objects["shaft.torque_decimals"] = 6
        assert pbdp.diff(tmp_path / "before.json", bench.dump("shaft")) == [
            pbdp.Change("torque_filter2", pbdp.ChangeState.DIFFERS, "1 Hz", "10 Hz")]
        before = pbdp.Dump.load(tmp_path / "before.json")
        assert len(bench.restore("shaft", before)) == 1
        assert objects["shaft.torque_filter2"] == "10 Hz"
        assert bench.restore("shaft", before, write=True)[0].state == pbdp.ChangeState.WRITTEN
        assert objects["shaft.torque_filter2"] == before["torque_filter2"] == "1 Hz"


def test_sdo():
    with pbdp.Bench(EXAMPLES / "canopen.ini", "sim", mode="clear") as bench:
        bench.write_sdo("shaft", 0x2332, 0, (1625).to_bytes(2, "little"))
        assert bench.objects["shaft.torque_unit"] == "kNm"
        assert bench.read_sdo("shaft", 0x2332) == b"\x59\x06"


def test_drive_parameters_and_labels():
    with pbdp.Bench(EXAMPLES / "drive.ini", "sim", mode="clear") as bench:
        assert bench.read_parameter("drive", 918) == 3  # PROFIdrive's node address
        assert bench.read_parameter_text("drive", "p0918") == "3"
        assert len(bench.read_parameter("drive", "964[0..2]")) == 3
        assert "918" in json.dumps(bench.dump_parameters("drive", "918"))
        with pytest.raises(pbdp.DeviceFailed):
            bench.write_parameter("drive", "964[0]", 4)
        assert any(signal.named_values for signal in bench.signals.values())
    with pbdp.Bench.from_text(LOOP + "dpv1 = yes\nuser_prm = 80 00 00\n", mode="clear") as bench:
        bench.write_im("io", "location", "cell 4")
        assert bench.read_im("io", "location") == "cell 4"


def test_scan(tmp_path):
    with simulator(tmp_path, LOOP) as (port, _):
        found = pbdp.scan(port, "1.5M", addresses=[3, 4], latency="100ms")
    assert found.baud == 1_500_000
    assert [(own.address, own.kind, own.cfg) for own in found.stations] == [(3, "slave", b"\x70")]


def test_errors_have_the_library_s_message(tmp_path):
    with pytest.raises(pbdp.BadFile, match="missing.ini"):
        pbdp.Bench(tmp_path / "missing.ini")
    with pytest.raises(pbdp.PortFailed, match="no_port"), pbdp.Bench(DEMO, tmp_path / "no_port"):
        pass


def test_gsd():
    gsd = pbdp.Gsd(EXAMPLES / "remote_io.gsd")
    assert (gsd.model, gsd.ident) == ("Example remote I/O", 0xFF10)
    assert gsd.modules[2] == pbdp.GsdModule("2 AI", b"\x51", b"\x00", 4, 0)
    assert gsd.configure(["8 DO 24V", ("2 AI", {"Range": "4..20 mA"})]) == pbdp.GsdConfig(
        b"\x20\x51", b"\x01", 4, 1)
    with pytest.raises(pbdp.BadCall, match="9 DO"):
        gsd.configure(["9 DO"])


def test_codecs():
    wire = bytes.fromhex("68 05 05 68 85 82 6D 3C 3E EE 16")
    assert Frame(5, 2, 0x6D, dsap=60, ssap=62).encode() == wire
    assert Frame.decode(wire) == Frame(5, 2, 0x6D, dsap=60, ssap=62)
    assert Frame.decode(b"\xE5").kind == FrameKind.SC
    for wrong in wire[:-2] + b"\0\x16", wire + b"\0", b"":
        with pytest.raises(pbdp.BadCall):
            Frame.decode(wrong)
    with pytest.raises(pbdp.BadCall, match="destination: 261"):
        Frame(261, 2, 0x49).encode()
    prm = SetPrm(0x88, (10, 1), 11, 0x04B2, user=b"\1")
    assert prm.encode() == bytes.fromhex("88 0A 01 0B 04 B2 00 01")
    assert SetPrm.decode(prm.encode()) == prm
    assert cfg_lengths(b"\x51\x20") == (4, 1)
    diagnosis = Diagnosis.decode(bytes.fromhex("02 05 00 FF 04 B2"))
    assert (diagnosis.master, diagnosis.ident) == (None, 0x04B2)
    assert Dpv1(0x5E, 1, 33, length=2).encode(Direction.REQUEST) == bytes.fromhex("5E 01 21 02")
    assert Dpv1.decode(bytes.fromhex("5E 01 21 02 06 58"), Direction.REPLY).data == b"\x06\x58"


def test_released_telegrams_still_pass():
    folder = ROOT / "tests/released/0.1.0"
    pbdp.check_telegrams(folder / "bench.ini", folder / "telegrams.json")


@pytest.mark.parametrize("source, old, new, said", [
    (DEMO, "gross, net,", "gross,", "force: chk_cfg was"),
    (DEMO, "[station shaft]", "[station axle]", "axle: is in the bench, but was not saved"),
    (EXAMPLES / "canopen.ini", "address = 3", "address = 4", "force: address was 3, is 4")])
def test_changed_telegrams_fail(tmp_path, source, old, new, said):
    saved = tmp_path / "saved.json"
    text = subprocess.check_output(["pbdp", "encode", source, "--format", "json"], text=True)
    saved.write_text(text, encoding="utf-16")
    pbdp.check_telegrams(source, saved)
    changed = write(tmp_path / "bench.ini", source.read_text().replace(old, new))
    with pytest.raises(pbdp.TelegramsDiffer, match=said):
        pbdp.check_telegrams(changed, saved)
    with pytest.raises(pbdp.BadFile, match="adress"):
        pbdp.check_telegrams(source, write(saved, text.replace("address", "adress")))
