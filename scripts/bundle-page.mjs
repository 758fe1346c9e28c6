// Bundles the viewer's script and style, which every page then carries.
import { join } from "node:path";
import { build } from "esbuild";

await build({
  absWorkingDir: join(import.meta.dirname, ".."),
  entryPoints: ["main.ts", "style.css"].map((file) => ({ in: `viewer/page/${file}`, out: "page.bundle" })),
  outdir: "dist/viewer",
  bundle: true,
  minify: true,
  target: "es2022",
});
