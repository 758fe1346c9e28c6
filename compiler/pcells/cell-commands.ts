/** `lcomp cells` lists pcells, and `lcomp cell` draws one, or a sweep of its parameters. */
import { labelOn } from "../../formats/design-layout.js";
import { valueOfNumber } from "../../formats/spice-values.js";
import { Diagnostics, InputError, listSome } from "../../model/diagnostics.js";
import { heightOf, widthOf } from "../../model/geometry.js";
import { type Element, type LayoutCell, UPRIGHT } from "../../model/layout.js";
import { suggest } from "../../model/names.js";
import { ceilTo } from "../../model/numbers.js";
import type { Technology } from "../../model/technology.js";
import { Canvas } from "../../pcells/canvas.js";
import { modelsOf, PCELLS } from "../../pcells/catalogue.js";
import { Part } from "../../pcells/parts.js";
import type { AnyPcell, Parameter } from "../../pcells/pcell.js";
import { pageOfMasks, type Written } from "../export/convert.js";
import { formatsNamed } from "../export/format-names.js";
import { filesIn } from "../export/formats.js";
import { given } from "../inputs.js";
import { fileStem } from "../outputs.js";
import { StagedFiles } from "../staged-files.js";
import { loadTechnology } from "../technologies.js";
import { elementsOf, maskLayoutOf } from "./masks.js";
import { loadPcell, messageOf, placeOf, type UserPcell } from "./user-pcells.js";
import { describeParameter, parameterValue } from "./values.js";

export interface CellOptions {
  tech?: string;
  out?: string;
  format?: string[];
}

interface Chosen {
  pcell: AnyPcell;
  model?: string;
  user?: UserPcell;
}

const MOST_IN_SWEEP = 1000;
const LABEL_SIZE = 0.2;
/** Between the cells of a sweep, in micrometres: further than any rule between wells reaches. */
const SWEEP_GAP = 7;

/** A name is a built-in pcell's, a device model's, or a module's path. */
async function choose(name: string, technology: Technology, diagnostics: Diagnostics): Promise<Chosen> {
  if (!technology.process) diagnostics.fail("unsupported", `${technology.name} has no rules for drawing devices`);
  if (/\.[cm]?js$/i.test(name)) {
    const user = await loadPcell(name, undefined, diagnostics);
    return { pcell: user.pcell, user };
  }
  const names = technology.devices.flatMap(({ model, aliases, pcell }) => (pcell ? [model, ...aliases] : []));
  const model = technology.devices.find((each) =>
    [each.model, ...each.aliases].some((own) => own.toLowerCase() === name.toLowerCase()),
  );
  const pcell =
    PCELLS.get(model?.pcell ?? name) ??
    diagnostics.fail("unknown-name", `there is no pcell or model ${name}`, {
      hint:
        suggest(name, [...PCELLS.keys(), ...names]) ??
        "lcomp cells lists them; a module of your own ends in .js or .mjs",
    });
  return { pcell, model: (model ?? modelsOf(pcell, technology)[0])?.model };
}

function guarded<T>({ user }: Chosen, diagnostics: Diagnostics, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof InputError) throw error;
    return diagnostics.fail("cannot-draw", messageOf(error), { at: user && placeOf(error, user) });
  }
}

/** Without those that only code can give. */
function parametersOf({ pcell, model }: Chosen, technology: Technology): Map<string, Parameter<unknown>> {
  return new Map(
    Object.entries(pcell.parameters(new Canvas(technology).blank(model))).filter(([, { type }]) => type !== "plan"),
  );
}

export async function listCells(names: string[], { tech }: CellOptions): Promise<string> {
  const diagnostics = new Diagnostics();
  const technology = loadTechnology(given(tech), diagnostics);
  const isOfDevices = (name: string): boolean => PCELLS.get(name)?.needsModel ?? false;
  const all = [...PCELLS.keys()].filter(
    (name) => !isOfDevices(name) || technology.devices.some(({ pcell }) => pcell === name),
  );
  const sections: string[] = [];
  for (const name of names.length > 0 ? names : all) {
    const chosen = await choose(name, technology, diagnostics);
    const parameters = guarded(chosen, diagnostics, () => parametersOf(chosen, technology));
    const rows = [...parameters].map(([key, parameter]) => [
      key,
      ...describeParameter(parameter, technology),
      parameter.description,
    ]);
    const table = [["parameter", "default", "allowed", ""], ...rows];
    const widths = table[0].map((_, column) => Math.max(...table.map((row) => row[column].length)));
    const models = modelsOf(chosen.pcell, technology).map(({ model, aliases }) => aliases[0] ?? model);
    sections.push(
      [
        chosen.pcell.name + (chosen.model ? `, as ${chosen.model}` : ""),
        ...table.map((row) => `  ${row.map((cell, column) => cell.padEnd(widths[column])).join("  ")}`.trimEnd()),
        ...(models.length > 1 && chosen.model ? [`  models: ${models.join(", ")}`] : []),
      ].join("\n"),
    );
  }
  return `${sections.join("\n\n")}\n`;
}

/** Each setting is key=value, or key=value,value,... The last list runs along the rows. */
export async function drawCell(
  name: string,
  settings: string[],
  { tech, out = "build", format }: CellOptions,
): Promise<Written> {
  const diagnostics = new Diagnostics();
  const formats = new Set(["gds", "svg", "html", ...formatsNamed(format, diagnostics)] as const);
  const technology = loadTechnology(given(tech), diagnostics);
  const chosen = await choose(name, technology, diagnostics);
  const lists = settings.map((setting): [string, string[]] => {
    const [, key, values] =
      /^([^=]+)=(.*)$/s.exec(setting) ??
      diagnostics.fail("usage", `"${setting}" is no setting`, { hint: "write key=value, or key=1,2,4 for a sweep" });
    return [key, values.split(",")];
  });
  const swept = lists.filter(([, values]) => values.length > 1);
  const count = swept.reduce((product, [, values]) => product * values.length, 1);
  if (count > MOST_IN_SWEEP)
    diagnostics.fail("too-large", `the sweep has ${count} cells, and may have ${MOST_IN_SWEEP}`);
  const cases = lists.reduce<Map<string, string>[]>(
    (known, [key, values]) => known.flatMap((own) => values.map((value) => new Map([...own, [key, value]]))),
    [new Map()],
  );
  const drawings = cases.map((texts) =>
    guarded(chosen, diagnostics, () => drawOne(chosen, texts, technology, diagnostics)),
  );

  const stem = fileStem(chosen.user ? chosen.pcell.name : name).replaceAll("-", "_");
  const cells = drawings.map((canvas, index): LayoutCell => {
    const part = new Part(canvas, { x: 0, y: 0, orientation: "N" });
    const labels = canvas.nets
      .filter((net) => chosen.pcell.terminals?.includes(net) ?? true)
      .flatMap((net) => [...labelOn(part.port(net), net, technology, LABEL_SIZE)]);
    return { name: count > 1 ? `${stem}_${index + 1}` : stem, elements: [...elementsOf(canvas), ...labels] };
  });
  const captions = cases.map((texts) => swept.map(([key]) => `${key}=${texts.get(key)}`).join(" "));
  const sheet = (): LayoutCell => ({
    name: stem,
    elements: sweepSheet(drawings, cells, captions, swept[swept.length - 1][1].length),
  });
  const layout = maskLayoutOf(count > 1 ? [...cells, sheet()] : cells, technology);
  const files = new StagedFiles(out, diagnostics);
  try {
    const page = (): string[] => pageOfMasks(layout, technology, diagnostics);
    for (const each of formats)
      for (const [file, pieces] of await filesIn(each, { layout, technology, stem, page }, diagnostics))
        files.write(file, pieces);
    return { files: files.commit(), diagnostics: diagnostics.all };
  } finally {
    files.discard();
  }
}

function drawOne(chosen: Chosen, texts: Map<string, string>, technology: Technology, diagnostics: Diagnostics): Canvas {
  const model = (chosen.user ? undefined : texts.get("model")) ?? chosen.model;
  const known = parametersOf({ ...chosen, model }, technology);
  const values = [...texts]
    .filter(([key]) => chosen.user || key !== "model")
    .map(([key, text]) => {
      const parameter =
        known.get(key) ??
        diagnostics.fail("unknown-name", `${chosen.pcell.name} has no parameter ${key}`, {
          hint: suggest(key, known.keys()) ?? `it has ${listSome([...known.keys()], 20)}`,
        });
      return [key, parameterValue(parameter, text, () => valueOfNumber(text), technology)];
    });
  return new Canvas(technology).make(chosen.pcell, Object.fromEntries(values), model);
}

function sweepSheet(drawings: Canvas[], cells: LayoutCell[], captions: string[], columns: number): Element[] {
  const [{ technology }] = drawings;
  const gap = SWEEP_GAP * technology.unitsPerMicron;
  const boxes = drawings.map(({ bounds }) => bounds);
  const [stepX, stepY] = [widthOf, heightOf].map((size) => ceilTo(Math.max(...boxes.map(size)) + gap, technology.grid));
  const [layer, datatype] = technology.outline ?? [0, 0];
  return boxes.flatMap(({ x0, y0 }, index): Element[] => {
    const [x, y] = [(index % columns) * stepX, -Math.floor(index / columns) * stepY];
    return [
      { kind: "reference", cell: cells[index].name, xy: [x - x0, y - y0], ...UPRIGHT },
      {
        kind: "label",
        layer,
        datatype,
        xy: [x, y - technology.unitsPerMicron],
        text: captions[index],
        presentation: 0,
        ...UPRIGHT,
      },
    ];
  });
}
