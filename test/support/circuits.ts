// Small analog circuits that several tests share.
export const OTA = `.subckt ota inp inn out bias vdd vss
M1 left inp tail vss nfet_01v8 w=4 l=0.5 nf=4
M2 out inn tail vss nfet_01v8 w=4 l=0.5 nf=4
M3 left left vdd vdd pfet_01v8 w=2 l=0.5 nf=2
M4 out left vdd vdd pfet_01v8 w=2 l=0.5 nf=2
M5 bias bias vss vss nfet_01v8 w=2 l=1 nf=2
M6 tail bias vss vss nfet_01v8 w=6 l=1 nf=6
.ends`;

/** Fully symmetric: a clocked pair under a cross-coupled load, with reset switches. */
export const LATCH = `.subckt latch inp inn outp outn clk vdd vss
M0 tail clk vss vss nfet_01v8 w=2 l=0.15 nf=2
M1 outn inp tail vss nfet_01v8 w=4 l=0.15 nf=4
M2 outp inn tail vss nfet_01v8 w=4 l=0.15 nf=4
M3 outn outp vdd vdd pfet_01v8 w=2 l=0.15 nf=2
M4 outp outn vdd vdd pfet_01v8 w=2 l=0.15 nf=2
M5 outn clk vdd vdd pfet_01v8 w=0.8 l=0.15
M6 outp clk vdd vdd pfet_01v8 w=0.8 l=0.15
.ends`;

/** Transistors with these finger counts on one source, each with a gate port of its own. */
export function ratioed(counts, sizes = { width: 1, length: 0.5 }) {
  const lines = counts.map(
    (count, index) =>
      `M${index} d${index} g${index} s vss nfet_01v8 w=${count * sizes.width} l=${sizes.length} nf=${count}`,
  );
  return `.subckt top ${counts.map((_, index) => `g${index} d${index}`).join(" ")} s vss\n${lines.join("\n")}\n.ends`;
}
