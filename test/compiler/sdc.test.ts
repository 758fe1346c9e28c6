import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { evaluateExpression } from "../../formats/tcl-expression.js";
import { errorsOf, folderWith } from "../support/project.js";
import { timeCase } from "../support/timed-library.js";

const read = (sdc) => timeCase("FF f (.C(clk), .D(a), .Q(y));", sdc);

test.each([
  ["1 + 2 * 3", "7"],
  ["10 / 4", "2"],
  ["10.0 / 4", "2.5"],
  ["double(10) / 4 - -1", "3.5"],
  ["max(1, 2e-1) > 0 && !0 ? 5 : 6", "5"],
  ['"a" eq {a}', "1"],
  ["1 / 0", undefined],
  ["2 +", undefined],
  ["exit(1)", undefined],
])("expr %s", (text, value) => expect(evaluateExpression(text)).toBe(value));

test("variables, lists, conditions and continued lines, as flows write them", () => {
  const { intent, warnings } = read(`\uFEFF# A comment; not a command\r
set ::env(PERIOD) 8 ;# in ns\r
set port [get_ports clk]\r
if { [info exists ::env(PERIOD)] && $::env(PERIOD) > 1 } {
  create_clock $port -name core -period $::env(PERIOD)
} else { create_clock -period 1 clk }
set at [lsearch [all_inputs] $port]
set_input_delay [expr {$::env(PERIOD) * 0.25}] \\\r
  -clock [get_clocks core] [lreplace [all_inputs] $at $at]
foreach name {d[0] y} { set_load 0.5 [get_ports $name] }
set_units -time ps
set_output_delay -max 500 -clock core [all_outputs]
set_false_path -from [get_ports d[*]] -to [all_registers -data_pins]`);
  expect(warnings).toEqual([]);
  expect(intent.clocks).toMatchObject([{ name: "core", period: 8, sources: ["port clk"] }]);
  expect(intent.inputDelays.map(({ port, value }) => `${port} ${value}`)).toEqual(
    ["other", "a", "d[1]", "d[0]"].map((name) => `port ${name} 2,2`),
  );
  expect(intent.loads).toEqual([
    ["port d[0]", 0.5],
    ["port y", 0.5],
  ]);
  expect(intent.outputDelays[0].value).toEqual([undefined, 0.5]);
  expect(intent.exceptions).toMatchObject([{ from: ["port d[1]", "port d[0]"], to: ["pin f D"] }]);
});

test("what is not honoured gets a warning with its line, and nothing is run", () => {
  const file = join(folderWith(), "made");
  const { warnings, intent } = read(
    `exec touch ${file}\nset_clock_transition 0.1 clk\ncreate_clock -period 2 clk\nset_false_path -rise_from clk`,
  );
  expect(warnings).toEqual([
    "1: exec is not honoured",
    "2: set_clock_transition is not honoured",
    "4: set_false_path is not honoured here, because it has -rise_from",
  ]);
  expect([existsSync(file), intent.clocks.length]).toEqual([false, 1]);
});

test.each([
  ["create_clock -period 2 [get_ports clck]", /^1:35 no port matches clck \(did you mean clk/],
  ["\ncreate_clock -period $P clk", /^2:22 the variable P is not set/],
  ["create_clock -period $::env(P) clk", /the environment is not read/],
  ["create_clock -period fast clk", /^1:22 "fast" is no number/],
  ["create_clock -period 0 clk", /must be above 0/],
  ["create_clock clk", /needs -period/],
  ["create_clock -period 2 [get_ports {clk]", /no Tcl command/],
  [`set a x\n${'set a "$a$a"\n'.repeat(40)}`, /grows too large/],
])("%j is refused", async (sdc, message) => expect((await errorsOf(() => read(sdc)))[0]).toMatch(message));
