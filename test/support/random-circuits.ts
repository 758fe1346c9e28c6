// Seeded SPICE circuits on the shipped technology, at legal but awkward sizes.
import { seededRandom } from "../../model/numbers.js";

const FETS = [
  ["nfet_01v8", 0.15],
  ["nfet_01v8_lvt", 0.15],
  ["nfet_g5v0d10v5", 0.5],
  ["nfet_05v0_nvt", 0.9],
  ["nfet_03v3_nvt", 0.5],
  ["pfet_01v8", 0.15],
  ["pfet_01v8_lvt", 0.35],
  ["pfet_01v8_hvt", 0.15],
  ["pfet_g5v0d10v5", 0.5],
] as const;
const RESISTORS = ["high", "xhigh"].flatMap((kind) =>
  ["", "_0p35", "_0p69", "_1p41", "_2p85", "_5p73"].map((width) => `res_${kind}_po${width}`),
);
const DIODES = ["pw2nd_05v5", "pw2nd_11v0", "pd2nw_05v5", "pd2nw_11v0"];
export const KINDS = ["mosfet", "resistor", "capacitor", "varactor", "pnp", "diode"];

export function dice(seed: number) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const pick = (list) => list[below(list.length)];
  /** On the grid; often the least, and otherwise mostly near it. */
  const size = (least, most) =>
    random() < 0.25 ? least : Number((Math.round((least * (most / least) ** random()) / 0.005) * 0.005).toFixed(3));
  return { random, below, pick, size };
}

/** One element; `net` gives each signal terminal its net. */
export function randomDevice(name, kind, { below, pick, size }, net) {
  const line = (nets, model, sizes) => `X${name} ${nets.join(" ")} sky130_fd_pr__${model} ${sizes}`;
  if (kind === "mosfet") {
    const [model, shortest] = pick(FETS);
    const fingers = pick([1, 1, 2, 3, 4, 5, 8, 13]);
    const width = (size(0.42, fingers > 2 ? 8 : 45) * fingers).toFixed(3);
    const bulk = model.startsWith("n") ? "vss" : shortest === 0.5 ? "vddh" : "vdd";
    return line(
      [net(), net(), below(2) ? bulk : net(), bulk],
      model,
      `w=${width} l=${size(shortest, 6)} nf=${fingers} m=${pick([1, 1, 1, 2, 3])}`,
    );
  }
  if (kind === "resistor") {
    if (below(8) === 0) return line([net(), net()], "res_generic_po", `w=${size(0.33, 3)} l=${size(0.33, 60)}`);
    const model = pick(RESISTORS);
    const width = model.endsWith("po") ? `w=${pick([0.4, 0.505, 1, 2.225])} ` : "";
    return line(
      [net(), net(), pick(["vss", "vss", "vdd"])],
      model,
      `${width}l=${size(0.51, 150)} m=${pick([1, 1, 2, 3])}`,
    );
  }
  if (kind === "capacitor" && below(4) === 0)
    return line([net(), net()], "cap_mim_m3_2", `w=${size(1.6, 14)} l=${size(1.6, 14)} m=${pick([1, 2, 3])}`);
  if (kind === "capacitor")
    return line([net(), net()], "cap_mim_m3_1", `w=${size(1, 14)} l=${size(1, 14)} m=${pick([1, 1, 2, 3, 5])}`);
  if (kind === "varactor")
    return line(
      [net(), net(), "vss"],
      pick(["cap_var_lvt", "cap_var_hvt"]),
      `w=${size(1, 12)} l=${size(0.18, 5)} m=${pick([1, 1, 2, 3])}`,
    );
  if (kind === "pnp")
    return line(
      ["vss", pick(["vss", net()]), net()],
      pick(["pnp_05v5_W0p68L0p68", "pnp_05v5_W3p40L3p40"]),
      `m=${pick([1, 1, 2, 3])}`,
    );
  const model = pick(DIODES);
  const [width, length] = [size(0.45, 6), size(0.45, 6)];
  const nets = model.startsWith("pw") ? ["vss", net()] : [net(), model.endsWith("11v0") ? "vddh" : "vdd"];
  return line(
    nets,
    `diode_${model}`,
    `area=${(width * length).toFixed(6)}e12 perim=${(2 * (width + length)).toFixed(3)}e6 m=${pick([1, 1, 2])}`,
  );
}

export function circuitOf(name, ports, lines) {
  const supplies = ["vdd", "vddh", "vss"].filter((net) => lines.some((line) => line.split(" ").includes(net)));
  return `.subckt ${name} ${[...supplies, ...ports].join(" ")}\n${lines.join("\n")}\n.ends\n`;
}

/** Devices of every kind that share a few nets, with a differential stage and a mirror among them. */
export function randomCircuit(seed: number, count: number) {
  const d = dice(seed);
  const nets = Array.from({ length: Math.max(4, Math.round(count * 0.8)) }, (_, index) => `n${index}`);
  const net = () => d.pick(nets);
  const lines = Array.from({ length: count }, (_, index) =>
    randomDevice(`D${index}`, d.pick([...KINDS, ...new Array(8).fill("mosfet")]), d, net),
  );
  const [width, length, fingers] = [d.size(0.42, 5), d.size(0.15, 2), d.pick([1, 2, 3, 4, 6])];
  const fet = (name, terminals, model, times) =>
    `X${name} ${terminals} sky130_fd_pr__${model} w=${(width * times).toFixed(3)} l=${length} nf=${times}`;
  lines.push(
    fet("A", "n0 inp tail vss", "nfet_01v8", fingers),
    fet("B", "n1 inn tail vss", "nfet_01v8", fingers),
    fet("T", "tail n2 vss vss", "nfet_01v8", d.pick([1, 2, 5])),
    fet("U", "n2 n2 vss vss", "nfet_01v8", d.pick([1, 2, 3])),
    fet("P", `n0 ${d.pick(["n0", "n1", "n3"])} vdd vdd`, "pfet_01v8", 2),
    fet("Q", `n1 ${d.pick(["n0", "n3"])} vdd vdd`, "pfet_01v8", 2),
  );
  const used = nets.filter((name) => lines.some((line) => line.split(" ").includes(name)));
  return circuitOf(`random${seed}`, ["inp", "inn", ...used.filter((_, index) => index % 3 === 1)], lines);
}

/** Groups and mirrored pairs of every kind on a few shared nets, with the constraints that ask for them. */
export function randomConstrained(seed: number) {
  const d = dice(seed);
  const { below, pick, size } = d;
  const nets = Array.from({ length: 10 }, (_, index) => `n${index}`);
  const net = () => pick(nets);
  const [lines, groups, pairs] = [[], [], []];
  for (let index = 0; index < 4; index++) {
    const kind = pick([...KINDS.slice(0, 5), "mosfet", "mosfet"]);
    const [, ...words] = randomDevice("", kind, d, () => "?")
      .replace(/ (m|nf)=\S+/g, "")
      .replace(/w=\S+/, kind === "mosfet" ? `w=${size(0.42, 6)}` : "$&")
      .split(" ");
    const common = net();
    const member = (name, copies) => {
      const own = words.map((word, at) =>
        word !== "?" ? word : (kind === "varactor" ? at === 1 : at === 0 && below(3) > 0) ? common : net(),
      );
      lines.push(`${name} ${own.join(" ")} m=${copies}`);
      return name;
    };
    if (below(3) === 0) {
      const copies = 1 + below(3);
      pairs.push([member(`XL${index}`, copies), member(`XR${index}`, copies)]);
      continue;
    }
    const devices = Array.from({ length: 2 + below(3) }, (_, at) =>
      member(`XG${index}_${at}`, 1 + below(kind === "pnp" ? 3 : 6)),
    );
    const pattern = pick(["common-centroid", "common-centroid", "interdigitated", "in-order"]);
    groups.push({
      name: `g${index}`,
      devices,
      pattern,
      rows: pick([undefined, undefined, 1, 2, 3]),
      dummies: pick([undefined, 0, 1, 2]),
      guardRing: below(4) === 0,
    });
  }
  const used = nets.filter((name) => lines.some((line) => line.split(" ").includes(name)));
  const hasGround = lines.some((line) => line.split(" ").includes("vss"));
  const constraints = {
    groups,
    symmetry: [
      {
        axis: pick(["vertical", "vertical", "horizontal"]),
        pairs,
        self: groups[0] ? [groups[0].name] : undefined,
        nets: [used.slice(0, 2)],
      },
    ],
    place: groups.length > 2 ? [{ order: [groups[1].name, groups[2].name], direction: pick(["up", "left"]) }] : [],
    nets: [
      {
        names: [used.at(-1)],
        ...pick([
          { width: size(0.3, 1.5) },
          { spacing: 0.5 },
          { layers: ["met3", "met4"] },
          hasGround ? { shield: "vss" } : {},
        ]),
      },
    ],
    floorplan: pick([{}, {}, { aspect: size(0.5, 2) }]),
  };
  return { spice: circuitOf(`random${seed}`, used, lines), yaml: JSON.stringify(constraints) };
}
