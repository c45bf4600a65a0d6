// A row's cells, and how they are judged.

export const COLUMNS = { own: 'bistgen', copy: 'renamed copy', abc: 'after ABC', paper: "the paper's search" };

/** The paper ran its own synthesis on a public circuit: on its logic alone, or on its flip-flops too. */
export const RESYNTHESISED = { abc: 'combinational', isSameDesign: true };
export const FEWER_FLIP_FLOPS = { abc: 'sequential', isSameDesign: true };
/** The paper's designs are private. One that is mapped to a library has been through ABC already. */
export const standIn = (circuit) => (/^(nangate45|sky130hd)_/.test(circuit) ? {} : { abc: 'combinational' });

/** Each cell has its runs: a circuit, the netlist that is made of it, if any, and the settings. */
export function cellsOf(row) {
  const on = (netlist) => row.runs.map((run) => ({ ...run, netlist }));
  const runs = { own: row.runs, copy: on('copy'), abc: row.netlist?.abc && on(row.netlist.abc), paper: row.paperRuns };
  return Object.entries(runs).flatMap(([column, some]) => (some ? { row, column, runs: some } : []));
}

export const labelOf = ({ row, column }) => `${row.method}, ${row.source}, ${row.circuit}, ${COLUMNS[column]}`;

/** A win is better in one figure and worse in none. */
export function compare(costs, goal) {
  if (costs.some((cost, at) => !(cost <= goal[at]))) return 'lost';
  return costs.some((cost, at) => cost < goal[at]) ? 'won' : 'tied';
}

/** From worst to best. */
export const VERDICTS = ['lost', 'tied', 'won'];

/** What a cell's runs come to. Each entry is that of a run, or absent if it has not been measured. */
export function outcomeOf({ row }, entries) {
  if (entries.includes(undefined)) return { text: 'not measured' };
  const failure = entries.find((entry) => entry.failure)?.failure;
  if (failure) return { failure, text: failure, verdict: row.goal && 'lost' };
  const figures = entries.map((entry) => entry.figures);
  const costs = row.costs(figures);
  return { costs, text: row.describe(figures, row), verdict: row.goal && compare(costs, row.goal) };
}

export function isWorse({ row }, now, before) {
  if (!before.costs || !now.costs) return Boolean(before.costs && now.failure);
  // Times differ from run to run, so only a verdict that falls counts.
  if (row.isTimed) return VERDICTS.indexOf(now.verdict) < VERDICTS.indexOf(before.verdict);
  return compare(now.costs, before.costs) === 'lost';
}

/** The worse of the original and the copy; but where the paper resynthesised the circuit, ABC's netlist may do better. */
export function verdictOf({ netlist }, { own, copy, abc }) {
  const rank = (outcome) => VERDICTS.indexOf(outcome.verdict);
  const ranks = [rank(own), rank(copy)];
  const [asItIs, afterAbc] = [ranks.includes(0) ? 0 : Math.min(...ranks), netlist?.isSameDesign ? rank(abc) : 0];
  const best = VERDICTS[Math.max(asItIs, afterAbc)];
  // A cell that has not been measured could still raise any verdict but a win.
  return best === 'won' || Math.min(asItIs, afterAbc) >= 0 ? best : undefined;
}

/** Gives rows the cause that is listed for their circuit. The page shows it only while they lose. */
export const withCauses = (rows, causes) => rows.map((row) => ({ ...row, cause: causes[row.circuit] ?? causes.all }));
