import { describe, expect, test } from "vitest";
import { timeCase } from "../support/timed-library.js";

const CLOCK = "create_clock -period 10 clk\n";
const between = (first = "FF", second = "FF", clock = "clk") =>
  `${first} f (.C(clk), .D(a), .Q(q)); BUF b (.A(q), .X(n)); ${second} g (.C(${clock}), .D(n), .Q(y));`;
const DIVIDED = `${between("FF", "FF", "half")} FF h (.C(clk), .D(a), .Q(half));`;
const TWO = `${CLOCK}create_clock -period 4 other\n`;

describe("setup and hold slack", () => {
  test.each([
    ["between two registers", between(), CLOCK, [8.3, 1.4]],
    ["to a falling edge", between("FF", "FFN"), CLOCK, [3.3, 6.4]],
    ["with an uneven waveform", between("FFN"), "create_clock -period 10 -waveform {0 7} clk", [1.3, 8.4]],
    ["with a late capturing clock", `${between("FF", "FF", "late")} BUF c (.A(clk), .X(late));`, CLOCK, [9.3, 0.4]],
    ["with an inverted clock", `${between("FF", "FF", "bar")} INV c (.A(clk), .Y(bar));`, CLOCK, [3.8, 5.9]],
    [
      "with uncertainty",
      between(),
      `${CLOCK}set_clock_uncertainty 0.25 clk\nset_clock_uncertainty -hold 0.5 clk`,
      [8.05, 0.9],
    ],
    ["with derating", between(), `${CLOCK}set_timing_derate -late 2\nset_timing_derate -early 0.5`, [6.8, 0.65]],
    [
      "from an input",
      between(),
      `${CLOCK}set_input_delay -max 7 -clock clk a\nset_input_delay -min 0 -clock clk a`,
      [2.8, -0.1],
    ],
    [
      "from a driving cell",
      between(),
      `${CLOCK}set_input_delay 7 -clock clk a\nset_driving_cell -lib_cell INV a`,
      [2.7, 1.4],
    ],
    [
      "to a loaded output",
      "INV i (.A(a), .Y(y));",
      `${CLOCK}set_input_delay 1 -clock clk a\nset_output_delay 2 -clock clk y\nset_load 0.1 y`,
      [5.6, 4.3],
    ],
    ["between two clocks", between("FF", "FF", "other"), TWO, [0.3, 1.4]],
    [
      "between groups",
      between("FF", "FF", "other"),
      `${TWO}set_clock_groups -asynchronous -group clk -group other`,
      [],
    ],
    ["on a false path", between(), `${CLOCK}set_false_path -from f/C -to g/D`, []],
    [
      "on a path that is false for setup, through a pin",
      between(),
      `${CLOCK}set_false_path -setup -through [get_pins b/X]`,
      [undefined, 1.4],
    ],
    ["beside a false path", between(), `${CLOCK}set_false_path -from g -to g`, [8.3, 1.4]],
    ["over three cycles", between(), `${CLOCK}set_multicycle_path 3 -to g`, [28.3, -18.6]],
    [
      "with hold moved back",
      between(),
      `${CLOCK}set_multicycle_path 3 -setup -to g\nset_multicycle_path 2 -hold -to g`,
      [28.3, 1.4],
    ],
    ["under a delay limit", "BUF b (.A(a), .X(y));", "set_max_delay 3 -from a -to y", [2]],
    ["to a generated clock", DIVIDED, `${CLOCK}create_generated_clock -source clk -divide_by 2 h/Q`, [8.8, 0.9]],
    ["to a divider that is not declared", DIVIDED, CLOCK, [undefined, 0.9]],
    [
      "to a clock that a latch makes of late data",
      `${between("FF", "FF", "made")} FF h (.C(clk), .D(a), .Q(half)); FFN e (.C(clk), .D(a), .Q(late)); LATCH l (.C(half), .D(late), .Q(made));`,
      "",
      [undefined, 0.4],
    ],
    ["with no constraints", between(), "", [undefined, 1.4]],
    ["for recovery and removal", "FF f (.C(clk), .D(a), .Q(q)); FFR g (.C(clk), .R(q), .Q(y));", CLOCK, [9.2, -0.2]],
    [
      "behind a constant",
      "FF f (.C(clk), .D(n), .Q(y)); AND b (.A(y), .B(a), .X(n));",
      `${CLOCK}set_case_analysis 0 a`,
      [],
    ],
  ])("%s", (_, body, sdc, [setup, hold]) => expect(timeCase(body, sdc).slacks).toEqual([setup, hold]));
});

test("a latch lends its open time to the path before it, and the path after it pays", () => {
  const body = "LATCH l (.C(clk), .D(a), .Q(q)); FF g (.C(clk), .D(q), .Q(y));";
  const slackAt = (delay, pin) =>
    timeCase(body, `${CLOCK}set_input_delay ${delay} -clock clk a`).paths.find(
      ({ check, steps }) => check === "setup" && steps.at(-1).pin === pin,
    ).slack;
  expect([slackAt(0.1, "g/D"), slackAt(3, "l/D"), slackAt(3, "g/D"), slackAt(6, "l/D")]).toEqual([9.3, 0, 6.55, -1.2]);
});

test("a loop is reported, and the rest is timed", () => {
  const { loops, slacks } = timeCase(`${between()} AND p (.A(a), .B(v), .X(u)); BUF r (.A(u), .X(v));`, CLOCK);
  expect([loops.length, slacks]).toEqual([1, [8.3, 1.4]]);
});

test("clocks are found through gates, with their skew and highest frequency", () => {
  const { clocks } = timeCase(`${between("FF", "FF", "gated")} AND c (.A(clk), .B(other), .X(gated));`, "");
  expect(clocks).toMatchObject([{ name: "clk", period: undefined, registers: 2, skew: 1, highestFrequencyMhz: 1429 }]);
});

test("a missed path is told pin by pin", () => {
  const { paths, violations } = timeCase(between(), "create_clock -period 1.5 clk");
  expect(paths[0].steps.map(({ pin, time }) => `${pin} ${time}`)).toEqual(["f/C 0", "f/Q 0.5", "b/X 1.5", "g/D 1.5"]);
  expect(violations.map(({ message }) => message)).toEqual(["setup is missed by 0.2000 ns at g/D, from f/C"]);
});
