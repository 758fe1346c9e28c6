/** Writes DEF 5.8. */
import { type Design, isMacro, type Net, type NetRule, type Port, pinsByNet, type Wire } from "../model/design.js";
import { centreOf, moveShape, type Rect } from "../model/geometry.js";
import { roundTo } from "../model/numbers.js";
import { routingLayersOf, type Technology, type Via } from "../model/technology.js";
import { viaShapes } from "../model/vias.js";
import { defName } from "./spelling.js";

const corners = ({ x0, y0, x1, y1 }: Rect): string => `( ${x0} ${y0} ) ( ${x1} ${y1} )`;

function* section<T>(name: string, entries: readonly T[], write: (entry: T) => string): Generator<string> {
  if (entries.length === 0) return;
  yield `${name} ${entries.length} ;\n`;
  for (const entry of entries) yield `  - ${write(entry)} ;\n`;
  yield `END ${name}\n`;
}

export function* writeDef(design: Design): Generator<string> {
  const { technology, floorplan, instances, nets, regions } = design;
  const layerName = (layer: number): string => technology.layers[layer].name;
  yield `VERSION 5.8 ;\nDIVIDERCHAR "/" ;\nBUSBITCHARS "[]" ;\nDESIGN ${defName(design.name)} ;\n`;
  yield `UNITS DISTANCE MICRONS ${technology.unitsPerMicron} ;\nDIEAREA ${corners(floorplan.die)} ;\n`;
  const { site } = floorplan;
  for (const { name, x, y, orientation, sites } of floorplan.rows) {
    yield `ROW ${name} ${site.name} ${x} ${y} ${orientation} DO ${sites} BY 1 STEP ${site.width} 0 ;\n`;
  }
  for (const { horizontal, start, count, step, layer } of floorplan.tracks) {
    yield `TRACKS ${horizontal ? "Y" : "X"} ${start} DO ${count} STEP ${step} LAYER ${layerName(layer)} ;\n`;
  }

  const ownVias = new Map<string, Via>();
  for (const net of nets) for (const { via } of net.wiring.vias) if (!via.inLibrary) ownVias.set(via.name, via);
  yield* section("VIAS", [...ownVias.values()], (via) =>
    [via.name, ...viaShapes(via).map((shape) => `+ RECT ${layerName(shape.layer)} ${corners(shape)}`)].join("\n    "),
  );
  const rules = new Set(nets.flatMap((net) => (hasOwnSizes(net.rule) ? [net.rule] : [])));
  yield* section("NONDEFAULTRULES", [...rules], (rule) => ruleEntry(rule, technology));
  yield* section("REGIONS", regions, ({ name, boxes, type }) =>
    [defName(name), ...boxes.map(corners), `+ TYPE ${type.toUpperCase()}`].join(" "),
  );
  yield* section("COMPONENTS", instances, ({ name, master, status, x, y, orientation, physical }) => {
    const place = status === "unplaced" ? "UNPLACED" : `${status.toUpperCase()} ( ${x} ${y} ) ${orientation}`;
    return `${defName(name)} ${master.name}${physical ? " + SOURCE DIST" : ""} + ${place}`;
  });
  yield* section("PINS", design.ports, (port) => pinEntry(port, design));
  const blockages = [
    ...floorplan.placementBlockages.map((rect) => `PLACEMENT RECT ${corners(rect)}`),
    ...floorplan.routingBlockages.map((shape) => `LAYER ${layerName(shape.layer)} RECT ${corners(shape)}`),
  ];
  yield* section("BLOCKAGES", blockages, (text) => text);

  const pins = pinsByNet(design);
  const portsOf = (net: number): string[] =>
    pins[net].ports.map((port) => `( PIN ${defName(design.ports[port].name)} )`);
  const ids = [...nets.keys()];
  yield* section(
    "SPECIALNETS",
    ids.filter((id) => nets[id].use !== "signal"),
    (id) => {
      const fed = new Set<string>();
      for (const { name, nets: own, master } of instances) {
        // Among devices, pins of one name may be on different supplies.
        for (const [pin, net] of own.entries())
          if (net === id)
            fed.add(
              `( ${design.analog || isMacro(master) || master.pins[pin].use === "signal" ? defName(name) : "*"} ${master.pins[pin].name} )`,
            );
      }
      const connections = [...portsOf(id), ...[...fed].sort()];
      return `${defName(nets[id].name)} ${connections.join(" ")} + USE ${nets[id].use.toUpperCase()}${supplyWiring(nets[id], design)}`;
    },
  );
  yield* section(
    "NETS",
    ids.filter((id) => nets[id].use === "signal"),
    (id) => {
      const { name, rule, supply = "signal" } = nets[id];
      const cellPins = pins[id].cells.map(
        ({ instance, pin }) => `( ${defName(instances[instance].name)} ${instances[instance].master.pins[pin].name} )`,
      );
      const connections = [...portsOf(id), ...cellPins].map((text, index) =>
        index % 6 === 5 ? `\n    ${text}` : ` ${text}`,
      );
      const ruleText = hasOwnSizes(rule) ? ` + NONDEFAULTRULE ${rule.name}` : "";
      return `${defName(name)}${connections.join("")} + USE ${supply.toUpperCase()}${ruleText}${signalWiring(nets[id], technology)}`;
    },
  );
  yield* section("GROUPS", [...regions.keys()], (region) => {
    const members = instances.filter((instance) => instance.region === region).map(({ name }) => defName(name));
    const name = defName(regions[region].name);
    return [name, ...members, `+ REGION ${name}`].join("\n    ");
  });
  yield "END DESIGN\n";
}

function hasOwnSizes(rule: NetRule | undefined): rule is NetRule {
  return rule !== undefined && (rule.width > 0 || rule.spacing > 0);
}

function ruleEntry(rule: NetRule, technology: Technology): string {
  const layers = routingLayersOf(technology).map((index) => {
    const { name, width, spacing } = technology.layers[index];
    const spacingText = rule.spacing > spacing ? ` SPACING ${rule.spacing}` : "";
    return `+ LAYER ${name} WIDTH ${Math.max(width, rule.width)}${spacingText}`;
  });
  return [rule.name, ...layers].join("\n    ");
}

function pinEntry(port: Port, { nets, technology }: Design): string {
  const { name, use, supply = use } = nets[port.net];
  const special = use === "signal" ? "" : " + SPECIAL";
  const head = `${defName(port.name)} + NET ${defName(name)}${special} + DIRECTION ${port.direction.toUpperCase()}`;
  const shapes = port.shapes.map((shape) => {
    const centre = centreOf(shape);
    const [x, y] = [roundTo(centre.x, technology.grid), roundTo(centre.y, technology.grid)];
    const place = `${use === "signal" ? "PLACED" : "FIXED"} ( ${x} ${y} ) N`;
    return `+ PORT + LAYER ${technology.layers[shape.layer].name} ${corners(moveShape(shape, -x, -y))} + ${place}`;
  });
  return [`${head} + USE ${supply.toUpperCase()}`, ...shapes].join("\n    ");
}

function routed(paths: string[]): string {
  return paths.length === 0 ? "" : `\n    + ROUTED ${paths.join("\n    NEW ")}`;
}

function signalWiring({ wiring, rule }: Net, { layers }: Technology): string {
  const wires = wiring.wires.map(({ layer, width, x0, y0, x1, y1 }) => {
    const taper = width < (rule?.width ?? 0) ? " TAPER" : "";
    return `${layers[layer].name}${taper} ( ${x0} ${y0} ) ${y0 === y1 ? `( ${x1} * )` : `( * ${y1} )`}`;
  });
  const vias = wiring.vias.map(({ via, x, y }) => `${layers[via.below.layer].name} ( ${x} ${y} ) ${via.name}`);
  const patches = wiring.patches.map(
    ({ layer, x0, y0, x1, y1 }) => `${layers[layer].name} ( ${x0} ${y0} ) RECT ( 0 0 ${x1 - x0} ${y1 - y0} )`,
  );
  return routed([...wires, ...vias, ...patches]);
}

function supplyWiring({ wiring }: Net, { technology: { layers } }: Design): string {
  const wires = wiring.wires.map((wire: Wire) => {
    // Special wires end flush, so one that does not is written longer.
    const reach = wire.flush ? 0 : wire.width / 2;
    const [dx, dy] = wire.y0 === wire.y1 ? [reach, 0] : [0, reach];
    const line = corners({ x0: wire.x0 - dx, y0: wire.y0 - dy, x1: wire.x1 + dx, y1: wire.y1 + dy });
    return `${layers[wire.layer].name} ${wire.width} + SHAPE STRIPE ${line}`;
  });
  const vias = wiring.vias.map(
    ({ via, x, y }) => `${layers[via.below.layer].name} 0 + SHAPE STRIPE ( ${x} ${y} ) ${via.name}`,
  );
  const patches = wiring.patches.map((patch) => `\n    + RECT ${layers[patch.layer].name} ${corners(patch)}`);
  return routed([...wires, ...vias]) + patches.join("");
}
