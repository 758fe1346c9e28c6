// What OpenSTA makes of a build's Verilog and SPEF, for bench/timing.mjs and the tests.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";

/** Slacks are in nanoseconds, and undefined where no path is timed. `more` is Tcl to run at the end. */
export function openSta(stem, top, liberty, sdc, { ideal = false, more = "" } = {}) {
  const plain = liberty.endsWith(".gz") ? `${stem}.sta.lib` : liberty;
  if (plain !== liberty) writeFileSync(plain, gunzipSync(readFileSync(liberty)));
  const sections = {
    read: `read_liberty ${plain}\nread_verilog ${stem}.v\nlink_design ${top}\nread_spef ${stem}.spef\nread_sdc ${sdc}
      ${ideal ? "" : "set_propagated_clock [all_clocks]"}`,
    setup: "report_checks -path_delay max -format end -digits 4",
    hold: "report_checks -path_delay min -format end -digits 4",
    skew: "report_clock_skew -digits 4",
    limits: "report_check_types -max_transition -all_violators -digits 4",
    more,
  };
  const script = Object.values(sections).map((commands) => `${commands}\nputs "#section"\n`);
  writeFileSync(`${stem}.sta.tcl`, `${script.join("")}exit\n`);
  const { stdout, stderr } = spawnSync("sta", ["-no_splash", "-exit", `${stem}.sta.tcl`], {
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  const [read, setup, hold, skew, limits, rest] = stdout.split("#section\n");
  const worst = (text = "") =>
    [...text.matchAll(/(\S+) \((?:MET|VIOLATED)\)/g)].map(([, slack]) => Number(slack)).sort((a, b) => a - b)[0];
  const skews = [...(skew ?? "").matchAll(/^ +\S+ +\S+ +(\S+)$/gm)].map(([, value]) => Math.abs(value));
  return {
    complaints: `${read}${stderr}`.trim(),
    setup: worst(setup),
    hold: worst(hold),
    skew: Math.max(0, ...skews),
    slewViolations: limits?.match(/VIOLATED/g)?.length ?? 0,
    more: rest,
  };
}
