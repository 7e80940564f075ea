import { type Columns, isPersonsObject } from "./columns";
import type { Cells } from "./problem";

// A field inside a cell is named by its path, such as `profile.email` or `emails.0.value`.

type Cell = Cells[number];

const MAX_DEPTH = 6;

/** A cell of a CSV file can hold JSON too. */
function parsed(value: unknown): unknown {
  if (typeof value !== "string" || !/^[[{]/.test(value)) return value;
  try {
    return JSON.parse(value);
  } catch {
    return value;
  }
}

function membersOf([header, value]: Cell): Cells {
  const content = parsed(value);
  if (typeof content !== "object" || content === null) return [];
  return Object.entries(content).map(([name, member]) => [`${header}.${name}`, member]);
}

/** The plain values in a cell, or the cell itself if it is one. A member that `isWhole` is not opened. */
export function fieldsIn(cell: Cell, isWhole: (path: string) => boolean, depth = 0): Cells {
  const members = depth < MAX_DEPTH ? membersOf(cell) : [];
  if (members.length === 0) return [cell];
  return members.flatMap((member) => (isWhole(member[0]) ? [member] : fieldsIn(member, isWhole, depth + 1)));
}

/** Gives a cell of its own to each nested field that describes the user, or that the operator has named. */
export function withNestedFields(cells: Cells, columns: Columns): Cells {
  const opened = withPersonsObjectsOpened(cells, columns);
  if (!columns.hasChosenPaths) return opened;
  const isChosen = (path: string): boolean => columns.isChosenPath(path);
  return opened.flatMap((cell) => [
    cell,
    ...fieldsIn(cell, isChosen).filter(([path]) => path !== cell[0] && isChosen(path)),
  ]);
}

/** `company.name` is not the user's name, so only an object that is plainly about the user is opened unasked. */
function withPersonsObjectsOpened(cells: Cells, columns: Columns): Cells {
  const isCandidate = ([header, value]: Cell): boolean =>
    typeof value === "object" && isPersonsObject(header) && !columns.isSettled(header);
  if (!cells.some(isCandidate)) return cells;
  return cells.flatMap((cell) => {
    const members = isCandidate(cell) ? membersOf(cell) : [];
    if (members.length === 0) return [cell];
    const others = cells.filter((other) => other !== cell);
    const meanings = columns.of([...members, ...others].map(([header]) => header)).slice(0, members.length);
    const describesUser = /^name$/i.test(cell[0]) ? meanings.some(Boolean) : meanings.includes("email");
    return describesUser ? members : [cell];
  });
}
