// Every file in families/ exports one table of the page:
//   figures(result, folder, run)  what is kept of one run: from what `timedGenerate` gives, and from the output folder
//   describe(figures, row)   the text of a cell, from the figures of each of its runs
//   rows                     [{ method, paper, source, circuit, claim, runs, paperRuns, netlist, costs, goal, cause }]
// A row's `runs` are those of the default search, and `paperRuns` those of the paper's own: each is a circuit and the
// sections of a description. `costs(figures)` gives numbers of which less is better, and `goal` has the paper's.
// `netlist` is set where the paper's is not public; see rows.mjs. `cause` says why a row loses.
import { readdirSync } from 'node:fs';

export const loadFamily = async (name) => (await import(`./families/${name}.mjs`)).default;

export async function loadFamilies() {
  const names = readdirSync(new URL('families', import.meta.url)).map((file) => file.replace('.mjs', ''));
  return Promise.all(
    names.sort().map(async (name) => {
      const { describe, rows } = await loadFamily(name);
      return { name, rows: rows.map((row) => ({ family: name, describe, ...row })) };
    }),
  );
}
