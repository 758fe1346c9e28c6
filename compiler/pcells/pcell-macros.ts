/** Draws the elements that users' pcells stand for. Each different drawing joins the library as a macro. */
import { createHash } from "node:crypto";
import { labelOn } from "../../formats/design-layout.js";
import type { Statement } from "../../formats/spice-deck.js";
import { type Value, valueOfNumber } from "../../formats/spice-values.js";
import { forModels, letterOf } from "../../formats/spice-writer.js";
import type { Diagnostics } from "../../model/diagnostics.js";
import { boundsOfPoints, isCovered, onLayer } from "../../model/geometry.js";
import type { Library, Master, MasterPin } from "../../model/library.js";
import { NameMaker, plainName, suggest } from "../../model/names.js";
import type { Technology } from "../../model/technology.js";
import { Canvas } from "../../pcells/canvas.js";
import { masterOf } from "../../pcells/master.js";
import { type Parameter, PcellError } from "../../pcells/pcell.js";
import type { DeviceOverride } from "../analog/device-sizes.js";
import { elementsOf } from "./masks.js";
import { messageOf, placeOf, type UserPcell } from "./user-pcells.js";
import { parameterValue } from "./values.js";

export interface PcellUse {
  name: string;
  statement: Statement;
  evaluate: (value: Value) => number;
  /** The netlist's own, for lengths. */
  scale: number;
  override: DeviceOverride;
}

const LABEL_SIZE = 0.2;

export class PcellMacros {
  private readonly drawn = new Map<string, Master>();

  constructor(
    private readonly technology: Technology,
    private readonly library: Library,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** Undefined after an error. */
  masterFor(user: UserPcell, use: PcellUse): Master | undefined {
    const { pcell } = user;
    try {
      const blank = new Canvas(this.technology);
      const values = this.valuesOf(pcell.parameters(blank), use);
      const key = JSON.stringify([user.url, pcell.name, values]);
      if (!this.drawn.has(key))
        this.drawn.set(key, this.addMacro(pcell.name, [...(pcell.terminals ?? [])], blank.make(pcell, values)));
      return this.drawn.get(key);
    } catch (error) {
      this.diagnostics.error("cannot-draw", `${plainName(use.name)} cannot be drawn: ${messageOf(error)}`, {
        at: use.statement.name.at,
      });
      const at = placeOf(error, user);
      return void (at && this.diagnostics.note("cannot-draw", `pcell ${pcell.name} stopped here`, { at }));
    }
  }

  private valuesOf(
    known: Record<string, Parameter<unknown>>,
    { name, statement, evaluate, scale, override }: PcellUse,
  ): Record<string, unknown> {
    const names = Object.keys(known);
    const values: Record<string, unknown> = {};
    for (const [key, value] of statement.parameters) {
      const own = names.find((each) => each.toLowerCase() === key);
      if (own) values[own] = parameterValue(known[own], value.text, () => evaluate(value), this.technology, scale);
      else if (key !== "m" && key !== "model")
        this.diagnostics.warning("unused-parameter", `the pcell of ${plainName(name)} has no parameter ${key}`, {
          at: value.at,
          hint: suggest(key, names) ?? `it has ${names.join(", ")}`,
        });
    }
    for (const [key, value] of Object.entries(override.parameters ?? {}))
      values[key] = known[key]
        ? parameterValue(known[key], String(value), () => valueOfNumber(String(value)), this.technology)
        : value;
    return values;
  }

  private addMacro(stem: string, terminals: string[], drawing: Canvas): Master {
    const { technology, library } = this;
    const canvas = new Canvas(technology);
    canvas.put(drawing, { anchor: "bottom-left", nets: Object.fromEntries(drawing.nets.map((net) => [net, net])) });
    canvas.leastOutline = canvas.bounds;
    const { master: abstract, nets } = masterOf(stem, canvas);
    const pins = terminals.map((name): MasterPin => {
      const pieces = abstract.pins.filter((_, pin) => nets[pin] === name);
      if (pieces.length === 0) throw new PcellError(`${stem} draws no metal on its terminal ${name}`);
      // A piece without a port may hang on one with a port through slanted metal.
      const port = canvas.ports.get(name);
      const piece =
        pieces.length === 1
          ? pieces[0]
          : pieces.find(
              ({ shapes }) =>
                port &&
                isCovered(
                  port,
                  shapes.filter(({ layer }) => layer === port.layer),
                ),
            );
      if (!piece)
        throw new PcellError(
          `the metal of terminal ${name} of ${stem} is in ${pieces.length} pieces, which it must join`,
        );
      return { ...piece, name, tristate: true, landings: port ? [onLayer(port.layer, port)] : piece.landings };
    });
    const elements = [
      ...elementsOf(canvas),
      ...pins.flatMap(({ name, landings = [] }) => [...labelOn(landings[0], name, technology, LABEL_SIZE)]),
    ];
    const digest = createHash("sha1")
      .update(JSON.stringify([elements, canvas.devices]))
      .digest("hex");
    const name = `${stem.replace(/\W/g, "_")}_${digest.slice(0, 8)}`;
    const isPin = new Set(pins.flatMap(({ shapes }) => shapes.map((shape) => JSON.stringify(shape))));
    const others = [
      ...abstract.pins.flatMap(({ shapes }) => shapes).filter((shape) => !isPin.has(JSON.stringify(shape))),
      ...canvas.slanted.flatMap(({ layer, corners }) =>
        technology.layers[layer].kind === "other" ? [] : onLayer(layer, boundsOfPoints(corners)),
      ),
    ];
    const master: Master = {
      ...abstract,
      ...{ name, class: "BLOCK", pins, foreign: { name, x: 0, y: 0 }, generated: undefined, ofDevices: true },
      inside: [...canvas.shapes],
      obstructions: [...abstract.obstructions, ...others],
    };
    if (canvas.devices.length === 0)
      this.diagnostics.note(
        "no-device",
        `pcell ${stem} is wires alone to LVS, so only the netlist with parasitics has its effect`,
      );
    const unique = new NameMaker();
    library.masters.set(name, master);
    library.layouts.set(name, { name, elements });
    library.subcircuits.set(name.toLowerCase(), {
      name,
      ports: terminals,
      parameters: [],
      elements: canvas.devices.map((device) => ({
        ...device,
        parameters: forModels(device.parameters, technology),
        name: unique.make(letterOf(device.model, technology)),
      })),
    });
    return master;
  }
}
