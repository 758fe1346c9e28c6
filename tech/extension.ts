/** How one YAML file lies over another: mappings merge key by key, lists of named entries merge by name, and all else is replaced. */

type Mapping = Record<string, unknown>;

const isMapping = (value: unknown): value is Mapping =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const nameOf = (entry: unknown): unknown => (isMapping(entry) ? (entry.name ?? entry.model ?? entry.layer) : undefined);
const isNamedList = (value: unknown): value is Mapping[] =>
  Array.isArray(value) && value.length > 0 && value.every((entry) => nameOf(entry) !== undefined);

export function extended(base: unknown, own: unknown): unknown {
  if (isMapping(base) && isMapping(own))
    return Object.fromEntries(
      [...new Set([...Object.keys(base), ...Object.keys(own)])].map((key) => [
        key,
        Object.hasOwn(own, key) ? extended(base[key], own[key]) : base[key],
      ]),
    );
  if (!isNamedList(base) || !isNamedList(own)) return own;
  const mateIn = (list: Mapping[], entry: Mapping): Mapping | undefined =>
    list.find((other) => nameOf(other) === nameOf(entry));
  return [
    ...base.map((entry) => extended(entry, mateIn(own, entry) ?? {})),
    ...own.filter((entry) => !mateIn(base, entry)),
  ];
}

/** As much of a path in the merged value as one of its parts has, in that part's own indices. */
export function pathWithin(
  part: unknown,
  whole: unknown,
  [key, ...rest]: readonly (string | number)[],
): (string | number)[] {
  if (key === undefined || typeof part !== "object" || part === null) return [];
  const next = (whole as Mapping | undefined)?.[key];
  const own = isNamedList(part) && part !== whole ? part.findIndex((entry) => nameOf(entry) === nameOf(next)) : key;
  return Object.hasOwn(part, own) ? [own, ...pathWithin((part as Mapping)[own], next, rest)] : [];
}
