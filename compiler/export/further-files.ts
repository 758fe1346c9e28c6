/** The files that a build's --format asks for. One that cannot be made is a warning, since the layout is worth more. */
import { designLayout, drawable, hasGds } from "../../formats/design-layout.js";
import type { Design } from "../../model/design.js";
import { Diagnostics, InputError } from "../../model/diagnostics.js";
import { namedLayers, usedLayerKeys } from "../../viewer/layer-styles.js";
import type { Format } from "./format-names.js";
import { filesIn, type OutputFile } from "./formats.js";

/** These may be sent to a foundry, so they must hold what the GDS does. */
const MASK_FORMATS: Format[] = ["oas", "mag", "skill"];

export async function furtherFiles(
  design: Design,
  formats: Format[],
  { stem, picture, complete }: { stem: string; picture: () => Iterable<string>; complete: boolean },
  diagnostics: Diagnostics,
): Promise<OutputFile[]> {
  const isWhole = complete && hasGds(design);
  const drawn = isWhole ? design : drawable(design);
  const { technology } = drawn;
  const cells = designLayout(drawn);
  const layout = {
    top: design.name,
    cells,
    unitsPerMicron: technology.unitsPerMicron,
    layers: namedLayers(usedLayerKeys(cells), technology),
  };
  const files: OutputFile[] = [];
  for (const format of formats) {
    const own = new Diagnostics();
    try {
      if (!isWhole && MASK_FORMATS.includes(format)) own.fail("missing-view", "the build has no GDS");
      files.push(...(await filesIn(format, { layout, technology, stem, picture, page: () => [] }, own)));
      diagnostics.all.push(...own.all);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      for (const { code, message } of error.diagnostics)
        diagnostics.warning(code, `${message}, so no ${format} is written`);
    }
  }
  return files;
}
