import type { Cell, Net } from './flat-netlist.js';

export interface CellOrder {
  /** Each cell after those that feed it. */
  readonly order: Cell[];
  /** The cells left out to break loops. */
  readonly cut: Set<Cell>;
  /** Loops with no cell that may be cut, each in the direction of its signals. */
  readonly loops: { cells: Cell[]; nets: Net[] }[];
}

enum State {
  Outside,
  New,
  Open,
  Done,
}

interface Step {
  readonly cell: Cell;
  /** The pin being followed back, and which of its net's drivers comes next. */
  pin: number;
  driver: number;
}

/** Sorts `members`, whose outputs follow the inputs that `passes` names. Other cells end every path. */
export function orderCells(
  members: readonly Cell[],
  mayCut: (cell: Cell) => boolean,
  passes: (cell: Cell, pin: number) => boolean = () => true,
): CellOrder {
  const result: CellOrder = { order: [], cut: new Set(), loops: [] };
  const state = new Uint8Array(1 + members.reduce((last, { id }) => Math.max(last, id), 0));
  for (const { id } of members) state[id] = State.New;
  const enter = (cell: Cell): Step => {
    state[cell.id] = State.Open;
    return { cell, pin: 0, driver: 0 };
  };
  /** The next cell that feeds the step's and is still to be sorted. */
  const nextFeed = (step: Step): Cell | undefined => {
    const { cell } = step;
    for (; step.pin < cell.nets.length; step.pin++, step.driver = 0) {
      const net = cell.nets[step.pin];
      if (!net || cell.type.pins[step.pin].direction !== 'input') continue;
      for (let feed = driverAt(net, step.driver++); feed; feed = driverAt(net, step.driver++)) {
        const isWaiting = state[feed.id] === State.New || state[feed.id] === State.Open;
        if (isWaiting && passes(cell, step.pin) && !showsState(net)) return feed;
      }
    }
    return undefined;
  };

  const path: Step[] = [];
  const starts = [...members];
  for (const start of starts) {
    if (state[start.id] === State.New) path.push(enter(start));
    while (path.length > 0) {
      const step = path[path.length - 1];
      const driver = nextFeed(step);
      if (!driver) {
        state[step.cell.id] = State.Done;
        result.order.push(step.cell);
        path.pop();
      } else if (state[driver.id] === State.New) path.push(enter(driver));
      else if (state[driver.id] === State.Open) {
        const first = path.findLastIndex(({ cell }) => cell === driver);
        const weakest = path.findLastIndex(({ cell }, at) => at >= first && mayCut(cell));
        if (weakest >= 0) {
          const [{ cell }, ...behind] = path.splice(weakest);
          for (const other of behind) {
            state[other.cell.id] = State.New;
            starts.push(other.cell);
          }
          state[cell.id] = State.Done;
          result.cut.add(cell);
        } else {
          const loop = path.slice(first).reverse();
          result.loops.push({
            cells: loop.map(({ cell }) => cell),
            nets: loop.map(({ cell, pin }) => cell.nets[pin] as Net),
          });
          // Closing the whole path keeps a tangle of loops from being reported over and over.
          for (const { cell } of path.splice(0)) state[cell.id] = State.Done;
        }
      }
    }
  }
  return result;
}

function driverAt({ driver, bus }: Net, place: number): Cell | undefined {
  if (bus) return bus[place]?.cell;
  return place === 0 && driver?.kind === 'cell' ? driver.cell : undefined;
}

/** A flip-flop can be a member for the sake of a gated output. Its other outputs follow no input. */
function showsState({ driver }: Net): boolean {
  if (driver?.kind !== 'cell') return false;
  const { storage, pins } = driver.cell.type;
  return storage?.kind === 'flip-flop' && !pins[driver.index].gated;
}
