/** Lets a user's module import lcomp/pcell from a folder that has no lcomp installed. */
import type { ResolveHook } from "node:module";

export const resolve: ResolveHook = (specifier, context, next) =>
  next(specifier === "lcomp/pcell" ? new URL("./api.js", import.meta.url).href : specifier, context);
