export interface Match<Route> {
  readonly route: Route;
  /** Still encoded. */
  readonly pathParameters?: Record<string, string>;
}

function bind(pattern: string, path: string, emptyGreedy: boolean): Record<string, string> | undefined {
  const [wanted, given] = [pattern.split("/"), path.split("/")];
  const values: Record<string, string> = {};
  for (const [index, part] of wanted.entries()) {
    const [, name, greedy] = /^\{([^+}]+)(\+)?\}$/.exec(part) ?? [];
    const segment = greedy ? given.slice(index).join("/") : given[index];
    // "/x/{proxy+}" matches "/x/" with nothing, but not "/x".
    const matchesNothing = greedy !== undefined && emptyGreedy && index < given.length;
    if (name === undefined ? segment !== part : !segment && !matchesNothing) return undefined;
    if (name !== undefined) values[name] = segment ?? "";
    if (greedy) return values;
  }
  return wanted.length === given.length ? values : undefined;
}

/** Sorts a fixed segment before a parameter, that before a greedy one, and a named method before ANY. */
function rank({ method, path }: { method: string; path: string }): string {
  const segments = path.split("/").map((part) => (part.endsWith("+}") ? 2 : part.startsWith("{") ? 1 : 0));
  return `${path.endsWith("+}") ? 1 : 0}${segments.join("")} ${method === "ANY" ? 1 : 0}`;
}

/** As on AWS, HEAD does not fall back to GET, and a final slash makes another path. */
export function matchRoute<Route extends { method: string; path: string }>(
  routes: readonly Route[],
  method: string,
  path: string,
  { emptyGreedy = false } = {},
): Match<Route> | undefined {
  const candidates = routes.filter((route) => route.method === method || route.method === "ANY");
  for (const route of candidates.sort((a, b) => (rank(a) < rank(b) ? -1 : 1))) {
    const values = bind(route.path, path, emptyGreedy);
    if (values) return { route, pathParameters: Object.keys(values).length > 0 ? values : undefined };
  }
  return undefined;
}
