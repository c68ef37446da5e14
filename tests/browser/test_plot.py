"""The plot's thinning and drawing, on made-up samples."""

import time
from typing import Any

from rig import PageTest, wait_for

# Ten seconds at 5000 cycles a second, drawn 500 pixels wide: 100 samples to a pixel.
THIN = """
return (async () => {
  const { Recorder } = await import("/recorder.js");
  const { drawLanes } = await import("/lanes.js");
  const recorder = new Recorder();
  recorder.record(["a"]);
  recorder.setClock(0, 0.0002);
  for (let i = 0; i < 50000; i++) {
    const sample = { time: i / 5000, cycle: i + 1, values: { a: 1 } };
    CHANGE;
    recorder.add(sample);
  }
  const trace = recorder.traces.get("a");
  const canvas = document.body.appendChild(document.createElement("canvas"));
  canvas.style.cssText = "width: 576px; height: 200px; --trace-0: red; --line: gray; "
    + "--quiet: gray; --gap: gray";
  drawLanes(canvas, [{ name: "", trace, colour: "--trace-0" }], 10, 9.9999);
  const context = canvas.getContext("2d");
  const ink = Array.from({ length: 500 }, (_, x) => context.getImageData(62 + x, 24, 1, 140).data
    .filter((red, i, data) => i % 4 === 0 && red > 200 && data[i + 1] < 60).length);
  return { unit: trace.unit, columns: trace.columns(10, 9.9999, 500), ink };
})();
"""


class Plot(PageTest):
    def setUp(self) -> None:
        self.start("demo")

    def thin(self, change: str) -> Any:
        return self.script(THIN.replace("CHANGE", change))

    def assert_gap_from_4_to_5_seconds(self, change: str) -> None:
        plot = self.thin(change)
        self.assertEqual([c["x"] for c in plot["columns"] if c["broken"]], [250])
        self.assertEqual(set(plot["ink"][202:248]), {0})
        self.assertNotIn(0, plot["ink"][:199] + plot["ink"][251:])

    def test_one_sample_peaks_are_kept(self) -> None:
        plot = self.thin("if (i === 12345) sample.values.a = 9;"
                         "if (i === 30050) sample.values.a = -7")
        self.assertEqual(len(plot["columns"]), 500)
        self.assertEqual(
            [(c["x"], c["min"], c["max"]) for c in plot["columns"] if c["min"] != c["max"]],
            [(123, 1, 9), (300, -7, 1)])
        self.assertGreater(min(plot["ink"][123], plot["ink"][300]), 40)
        self.assertLess(plot["ink"][200], 4)

    def test_invalid_samples_are_a_gap(self) -> None:
        self.assert_gap_from_4_to_5_seconds("if (i >= 20000 && i < 25000) sample.values.a = null")

    def test_missed_samples_are_a_gap(self) -> None:
        self.assert_gap_from_4_to_5_seconds("if (i >= 20000 && i < 25000) continue")

    def test_a_pause_of_the_bus_is_a_gap(self) -> None:
        self.assert_gap_from_4_to_5_seconds(
            "if (i >= 20000 && i < 25000) continue; if (i >= 25000) sample.cycle -= 5000")

    def test_one_missed_sample_breaks_the_line(self) -> None:
        columns = self.thin("if (i === 12345) continue")["columns"]
        self.assertEqual([c["x"] for c in columns if c["broken"]], [123])

    def test_units_are_never_mixed(self) -> None:
        plot = self.thin("if (i === 0) sample.units = { a: 'Nm' };"
                         "if (i === 25000) sample.units = { a: 'kNm' };"
                         "if (i < 25000) sample.values.a = 1000")
        self.assertEqual(plot["unit"], "kNm")
        self.assertEqual({c["max"] for c in plot["columns"]}, {1})

    def test_a_paused_plot_stands_still(self) -> None:
        def picture() -> Any:
            return self.script("return arguments[0].toDataURL()", self.find("#lanes"))

        def stands_still() -> bool:
            before = picture()
            time.sleep(0.5)
            return bool(picture() == before)

        self.click("#pause")
        wait_for(stands_still, "the plot to stand")
        self.click("#pause")
        wait_for(lambda: not stands_still(), "the plot to move")
