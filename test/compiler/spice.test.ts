import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { buildCase, buildCircuit, errorsOf, readCircuitCase, TOY } from "../support/project.js";

const circuit = (body, head = "") => `${head}\n.subckt top d g s b\n${body}\n.ends\n`;
/** Each device as "name nets count x width x length", in nanometres. */
const listed = (spice, yaml = undefined) =>
  readCircuitCase({ "top.spice": spice, ...(yaml ? { "top.yaml": yaml } : {}) }).devices.map(
    ({ name, nets, count, width, length }) => `${name} ${nets.join(" ")} ${count}x${width}x${length}`,
  );
const sizeOf = (parameters, head = "", yaml = undefined) =>
  listed(circuit(`M1 d g s b nfet_01v8 ${parameters}`, head), yaml)[0]
    .split(" ")
    .at(-1);
const errors = (spice, yaml = undefined) => errorsOf(() => listed(spice, yaml));

describe("sizes", () => {
  test.each([
    ["W=12 L=0.15", "", "1x12000x150"],
    ["w=420000u l=150000u", "", "1x420x150"],
    ["w=20u l=0.5u", "", "1x20000x500"],
    ["w=10.5e-7 L=150e-09", "", "1x1050x150"],
    ["w=1500nm l=0.15UM", "", "1x1500x150"],
    ["w=2 l=0.5", ".option scale=1e-6", "1x2000x500"],
    ["w=2u l=0.5u", ".option scale=1u", "1x2000x500"],
    ["w=42 l=15", ".option scale=10000u", "1x420x150"],
    ["w=200 l=100", ".options scale=5n", "1x1000x500"],
    ["w=2 l=1", "*.SCALE MICRON", "1x2000x1000"],
    ["w=2e-6 l=1e-6", "*.SCALE METER", "1x2000x1000"],
    ["w=8 l=1 nf=4", "", "4x2000x1000"],
    ["w=8 l=1 ng=2 m=3", "", "6x4000x1000"],
    ["w=1 l=1 m=4 mult=4", "", "4x1000x1000"],
    ["w=1 l=1 MF=4 m=4", "", "4x1000x1000"],
    ["w=60 l=1", "", "3x20000x1000"],
    ["W = 1  L =2 $ a comment", "", "1x1000x2000"],
    ["$W=1 $L=2 ; a comment", "", "1x1000x2000"],
  ])("%s %s", (parameters, head, size) => expect(sizeOf(parameters, head)).toBe(size));

  test("w is one finger's if the constraints say so", () => {
    expect(sizeOf("w=2 l=1 nf=4", "", "netlist: { width: per-finger }")).toBe("4x2000x1000");
  });

  test("the report says how they were read", () => {
    const { readings } = readCircuitCase(circuit("M1 d g s b nfet_01v8 w=840000u l=150e-9 nf=2"));
    expect(readings).toEqual([
      "w=840000u is 0.84 um: micrometres",
      "l=150e-9 is 0.15 um: metres",
      "w is the total of all fingers",
    ]);
  });

  test("a finger that is off the grid is rounded, with a warning", () => {
    const { devices, diagnostics } = readCircuitCase(circuit("M1 d g s b nfet_01v8 w=2 l=1 nf=3"));
    expect(devices[0].width).toBe(665);
    expect(diagnostics[0].message).toBe(
      "M1 has fingers of 0.666667 um, which is off the grid and is drawn as 0.665 um",
    );
  });

  test.each(["area=2.025e11 perim=1.8e6", "area=0.2025 pj=1.8", "area=0.2025p", "w=0.45 l=0.45"])(
    "a diode with %s",
    (size) => {
      expect(listed(circuit(`D1 b d diode_pw2nd_05v5 ${size}`))).toEqual(["D1 b d 1x450x450"]);
    },
  );

  test("a model's name may give the size", () => {
    const body = "XR1 d s b sky130_fd_pr__res_high_po_0p69 L=3\nXQ1 b b s sky130_fd_pr__pnp_05v5_W3p40L3p40 m=8";
    expect(listed(circuit(body))).toEqual(["XR1 d s b 1x690x3000", "XQ1 b b s 8x3400x3400"]);
  });
});

describe("parameters", () => {
  test("come from .param, defaults, overrides and the line itself", () => {
    const spice = `.param unit=0.5 double='2 * unit'
      .subckt cell a b k=2 len={double}
      M1 a a b b nfet_01v8 l=len w={ max(k, 1) * double } nf='w / 2 > 1 ? 2 : 1' ad='int((nf+1)/2) * W/nf * 0.29'
      .ends
      .subckt top a b
      X1 a b cell
      X2 a b cell k = 2**3 len='unit' m=3
      .ends`;
    expect(listed(spice)).toEqual(["X1/M1 a a b b 1x2000x1000", "X2/M1 a a b b 6x4000x500"]);
  });

  test("a parameter may be passed on under its own name", () => {
    const spice = ".subckt cell a w=1\nM1 a a a a nfet_01v8 w=w l=1\n.ends\n.subckt top a w=3\nX1 a cell w={w}\n.ends";
    expect(listed(spice)).toEqual(["X1/M1 a a a a 1x3000x1000"]);
  });

  test("are never run as code", async () => {
    expect(await errors(circuit("M1 d g s b nfet_01v8 w={process.exit(1)} l='constructor'"))).toEqual([
      "3:24 there is no function process.exit",
      "3:44 parameter constructor has no value (add .param constructor=VALUE)",
    ]);
  });

  test("a loop and a division by zero are named", async () => {
    expect(await errors(circuit("M1 d g s b nfet_01v8 w=a l={1/0}", ".param a=b b=a"))).toEqual([
      "1:10 parameter a depends on itself",
      "3:28 {1/0} has no finite value",
    ]);
  });
});

describe("the design", () => {
  const device = "M1 a a b b nfet_01v8 w=1 l=1";
  test.each([
    ["on line 1", `.subckt top a b\n${device}\n.ends`],
    ["after a title", `My amplifier, second try\n.SUBCKT top a b\n${device}\n.ENDS top\n.end`],
    ["commented out by xschem", `**.subckt top a b\n${device}\n**.ends\n.end`],
    ["closed only by a comment", `.subckt top a b\n${device}\n**.ends\n.end`],
    ["in a flat test bench", `bench\nV1 x 0 1.8\nX1 x 0 top\n.subckt top a b\n${device}\n.ends\n.tran 1n 1u`],
    ["with no subcircuit at all", `* flat\n*.ipin a\n*.iopin b\n${device}\n.end`],
  ])("is found %s", (_, spice) => {
    const { name, ports } = readCircuitCase(spice);
    expect([name, ports.map((port) => port.name), listed(spice)]).toEqual([
      "top",
      ["a", "b"],
      ["M1 a a b b 1x1000x1000"],
    ]);
  });

  test("what is for the simulator is skipped with a note", () => {
    const spice = `**.subckt bench\nV1 x GND 1.8\nC1 x GND 1p\nX1 x GND top\n.control\nlet y = 1\n.endc\n.lib corners.lib tt\n.include /no/models.spice\n**.ends\n.subckt top a b\n${device}\n.ends`;
    expect(
      readCircuitCase(spice).diagnostics.map(({ severity, line, message }) => `${severity} ${line} ${message}`),
    ).toEqual([
      "note 5 the .control block is skipped",
      "note 8 the model library corners.lib is skipped",
      "note 9 /no/models.spice is not there, and is skipped",
      "note 1 the test bench bench is skipped",
    ]);
  });

  test("an included file is read, but its own definition of a model is not drawn", () => {
    const cells =
      ".subckt nfet_01v8 d g s b\nR1 d s 1k\n.ends\n.subckt cell a\nX1 a a a a nfet_01v8 w=1 l=1\n.ends\n.subckt spare a\nX1 a cell\n.ends";
    const { devices } = readCircuitCase({
      "top.spice": '.include "lib/cells.sp"\n.subckt top a\nX9 a / cell\n.ends',
      "lib/cells.sp": cells,
    });
    expect(devices.map(({ name }) => name)).toEqual(["X9/X1"]);
  });

  test("two candidates need --top", async () => {
    expect(await errors(`.subckt one a b\n${device}\n.ends\n.subckt two a b\n${device}\n.ends`)).toEqual([
      "several subcircuits could be the top: one, two (choose one with --top NAME)",
    ]);
  });
});

describe("elements and nets", () => {
  test("devices are known by their model, whatever their letter", () => {
    const body = `MM1 d g s b NFET_01V8 w=1 l=1\nXM2 d g s b / sky130_fd_pr__nfet_01v8 w=1 l=1
      RR3 d s 1k $[res_high_po] $SUB=b $W=1 $L=5\nC4 d s $[cap_mim_m3_1] w=2 l=2\nQ5 b b s b pnp_05v5_W0p68L0p68`;
    expect(listed(circuit(body))).toEqual([
      "MM1 d g s b 1x1000x1000",
      "XM2 d g s b 1x1000x1000",
      "RR3 d s b 1x1000x5000",
      "C4 d s 1x2000x2000",
      "Q5 b b s 1x680x680",
    ]);
  });

  test("a source of 0 V is a connection, and the port's name stays", () => {
    expect(listed(circuit("M1 x g y b nfet_01v8 w=1 l=1\nV1 x d 0\nVm s y dc 0"))).toEqual(["M1 d g s b 1x1000x1000"]);
  });

  test("SG13G2's taps join a bulk to its supply, and its sizes are in metres", () => {
    const body = `XM1 d g s well sg13_lv_pmos w=2e-6 l=0.13u ng=2
XR1 b well ntap1 A=1p P=4u
XM2 d g s sub! sg13_lv_nmos w=1u l=0.13u
XR2 s sub! ptap1 w=0.78u l=0.78u`;
    expect(listed(circuit(body))).toEqual(["XM1 d g s b 2x1000x130", "XM2 d g s s 1x1000x130"]);
  });

  test("odd names are kept, in any letter case, with their directions", () => {
    const { ports, devices } = readCircuitCase(`.global VSUB\n.subckt top v+ V-- sw[0] sw[1] d<3> 12 q'
      *.PININFO v+:I V--:O sw[0:1]:I\n*+ d<3>:O
      M1 V+ v-- SW[0] vsub nfet_01v8 w=1 l=1\nM2 d<3> 12 q' vdd! pfet_01v8 w=1 l=1\nM3 sw[1] 0 0 VSUB nfet_01v8 w=1 l=1\n.ends`);
    expect(ports.map(({ name, direction }) => `${name} ${direction}`).join()).toBe(
      "v+ input,V-- output,sw[0] input,sw[1] input,d<3> output,12 inout,q' inout,vsub inout,vdd! inout,0 inout",
    );
    expect(devices[0].nets).toEqual(["v+", "V--", "sw[0]", "vsub"]);
  });

  test("library cells take their pin order from the library's CDL", () => {
    const { cells } = readCircuitCase(".subckt top a b y p g\nX1 g p y b a NAND\n.ends", [TOY]);
    expect(cells[0].master.pins.map(({ name }, pin) => `${name}=${cells[0].nets[pin]}`)).toEqual([
      "A=a",
      "B=b",
      "Y=y",
      "VDD=p",
      "VSS=g",
    ]);
  });

  test("the map gives models, sizes and fingers", () => {
    const yaml =
      "map: { models: { nch: nfet_01v8 }, instances: { m1: { fingers: 4 }, R1: { model: res_high_po_0p35, l: 7, bulk: b } } }";
    expect(listed(circuit("XM1 d g s b nch w=4 l=1\nR1 d s 10k"), yaml)).toEqual([
      "XM1 d g s b 4x1000x1000",
      "R1 d s b 1x350x7000",
    ]);
  });

  test("a stack is that many transistors in series", async () => {
    const { text } = await buildCircuit(circuit("M1 d g s b nfet_01v8 w=2 l=0.15 nf=2 stack=2"));
    expect(
      text("cdl")
        .match(/^XM1.*/gm)
        .sort(),
    ).toEqual([
      "XM1.1 M1.1 g s b sky130_fd_pr__nfet_01v8 w=2 l=0.15 nf=2",
      "XM1.2 d g M1.1 b sky130_fd_pr__nfet_01v8 w=2 l=0.15 nf=2",
    ]);
  });

  test("a file gives the same layout however it was saved", async () => {
    const text = circuit("M1 d g s b nfet_01v8\n+ w=1 l=1 $ größe", "* über");
    const saved = [
      text,
      `\uFEFF${text.replaceAll("\n", "\r\n")}`,
      Buffer.from(`\uFEFF${text}`, "utf16le"),
      Buffer.from(text, "latin1"),
      gzipSync(text.replaceAll(" ", "\t").trim()),
    ];
    const layouts = await Promise.all(
      saved.map(async (content) => (await buildCase({ "top.spice": content }, { library: [] })).text("def")),
    );
    expect(new Set(layouts).size).toBe(1);
  });
});

test("every fault of a file is reported at once, with its place and its remedy", async () => {
  const body = [
    "M1 d g s b nfet_01v8 w=0.3 l=0.15",
    "M2 d g s b pfet_01v8_lvt w=1 l=0.15",
    "R1 d s 10k",
    "M3 d g s b nch w=1 l=1",
    "M4 d g s nfet_01v8 w=1 l=1",
    "M5 d g s b nfet_01v8 l=1",
    "I1 d s 1u",
    "M1 d g s b nfet_01v8 w=1 l=1 m=1.5",
  ];
  expect(await errors(circuit(body.join("\n")))).toEqual([
    "3:24 M1 has a width of 0.3 um, but sky130_fd_pr__nfet_01v8 needs at least 0.42 um (change the size, or the model)",
    "4:32 M2 has a length of 0.15 um, but sky130_fd_pr__pfet_01v8_lvt needs at least 0.35 um (change the size, or the model)",
    "5:1 R1 is an ideal element, which has no layout (say what to draw: map: { instances: { R1: { model: sky130_fd_pr__res_high_po_0p35, l: LENGTH, bulk: NET } } })",
    "6:12 M3 uses nch, which is no known model, subcircuit or cell (map it to one of sky130: map: { models: { nch: sky130_fd_pr__nfet_01v8 } })",
    "7:1 M4 has 3 nets, but sky130_fd_pr__nfet_01v8 has 4: drain, gate, source, bulk (add the last, or map: { instances: { M4: { bulk: NET } } })",
    "8:1 M5 has no width (add w= to it, or map: { instances: { M5: { w: MICROMETRES } } })",
    "9:1 I1 is a source, which has no layout (make its net a port and move it to the test bench, or name the design with --top)",
    "10:1 there are two elements named M1",
    "10:32 M1 has m=1.5, which must be a whole number from 1 up",
  ]);
});

test.each([
  [".subckt top a\nX1 a top\n.ends", "2:1 subcircuit top contains itself"],
  [".subckt top a\nM1 a a a a nfet_01v8 w=1 l=1", "1:9 subcircuit top has no .ends"],
  [".subckt top a b\nV1 a b 0\nM1 a a a a nfet_01v8 w=1 l=1\n.ends", "1:15 ports a and b are joined"],
  [".subckt top a\nX1 a a sky130_fd_sc_hd__inv_1\n.ends", "name the library with --library PATH"],
  ["* nothing here\n", "holds no circuit to build"],
])("refuses %j", async (spice, message) => expect((await errors(spice))[0]).toContain(message));
