/** Gathers what is asked of the timing: the constraints' `clocks`, and then an SDC file. */
import { Abandoned, TclInterpreter, type TclValue, textOf } from "../../formats/tcl.js";
import { plainName, suggest } from "../../model/names.js";
import { emptyIntent, portKey, type TimingIntent } from "../../model/timing-intent.js";
import type { Constraints } from "../constraints.js";
import { indexByName } from "../design-constraints.js";
import { readSource } from "../input-files.js";
import type { MappedDesign } from "../mapping.js";
import { SdcCall } from "./sdc-call.js";
import { SDC_COMMANDS, SDC_QUERIES } from "./sdc-commands.js";
import { SdcObjects } from "./sdc-objects.js";

export function readIntent(
  mapped: Pick<MappedDesign, "design" | "netsByName">,
  constraints: Constraints,
  flag: string | undefined,
): TimingIntent {
  const { design } = mapped;
  const { file, diagnostics } = constraints;
  const intent = emptyIntent();
  for (const [index, { port, period }] of (file.clocks ?? []).entries()) {
    for (const id of constraints.match(
      constraints.each(port, "clocks", index, "port"),
      indexByName(design.ports),
      "this clock",
      design.name,
    )) {
      const { name } = design.ports[id];
      intent.clocks.push({
        name: plainName(name),
        period,
        edges: [0, period / 2],
        sources: [portKey(name)],
        latency: [0, 0],
      });
    }
  }
  const path = flag ?? (file.sdc === undefined ? undefined : constraints.fromFile(file.sdc));
  if (path !== undefined) {
    const source = readSource(path, diagnostics, flag === undefined ? constraints.at("sdc") : undefined);
    const context = {
      intent,
      objects: new SdcObjects(mapped, intent),
      diagnostics,
      units: { ...design.library.units },
    };
    const interpreter = new TclInterpreter(source, diagnostics, (name, words): TclValue => {
      const text = textOf(name.value);
      const [options, perform] = SDC_QUERIES.get(text) ?? SDC_COMMANDS.get(text) ?? [];
      if (options === undefined || !perform) {
        const hint = suggest(text, [...SDC_QUERIES.keys(), ...SDC_COMMANDS.keys()], 2);
        diagnostics.warning("sdc-not-honoured", `${text} is not honoured`, { at: name.at, hint });
        throw new Abandoned();
      }
      const result = perform(new SdcCall(name, words, options, context), intent);
      return SDC_QUERIES.has(text) ? (result as TclValue) : "";
    });
    interpreter.run();
  }
  diagnostics.stopOnErrors();
  return intent;
}
