import type { Catalogue, Credited, Test } from './catalogue.js';

/** Each test with the faults that it is the first to detect. */
function credit(catalogue: Catalogue, tests: readonly Test[], faults: readonly number[]): Credited[] {
  const credited = tests.map((test): Credited => ({ test, faults: [] }));
  for (const [index, first] of catalogue.firstDetections(tests, faults).entries())
    credited[first]?.faults.push(faults[index]);
  return credited;
}

/** Forward-looking simulation in reverse order: a test goes if later ones that stay detect all that it detects first. */
export function neededTests(catalogue: Catalogue, tests: readonly Test[], faults: readonly number[]): Test[] {
  const kept: Test[] = [];
  for (const own of credit(catalogue, tests, faults).reverse())
    if (own.faults.length > 0 && catalogue.firstDetections(kept, own.faults).includes(-1)) kept.push(own.test);
  return kept.reverse();
}

/** Procedure 0: rewrites the tests to do without as many vectors as it can, the rarest first, and loses no fault. */
export function withFewerVectors(catalogue: Catalogue, start: readonly Test[], faults: readonly number[]): Test[] {
  const tests = credit(catalogue, start, faults);
  const uses = new Int32Array(catalogue.vectors.length);
  for (const test of start) for (const vector of test) uses[vector]++;
  const rarestFirst = (): number[] =>
    [...uses.keys()].filter((vector) => uses[vector] > 0).sort((a, b) => uses[a] - uses[b]);

  const remove = (vector: number): void => {
    const users = tests.filter(({ test }) => test.includes(vector));
    const others = tests.filter(({ test }) => !test.includes(vector));
    const atRisk = users.flatMap((user) => user.faults.splice(0).map((fault) => ({ fault, user })));
    const heirs = catalogue.firstDetections(
      others.map(({ test }) => test),
      atRisk.map(({ fault }) => fault),
    );
    for (const [index, { fault, user }] of atRisk.entries()) (others[heirs[index]] ?? user).faults.push(fault);
    for (const user of users.sort((a, b) => b.faults.length - a.faults.length)) {
      for (let chain = user.test.indexOf(vector); chain >= 0; chain = user.test.indexOf(vector)) {
        const rivals = rarestFirst().filter((other) => other !== vector);
        const [substitute] = user.faults.length > 0 ? catalogue.substitutes(user, chain, rivals) : rivals;
        if (substitute === undefined) return;
        user.test = user.test.with(chain, substitute);
        uses[vector]--;
        uses[substitute]++;
      }
    }
  };

  for (let before = Infinity, vectors = rarestFirst(); vectors.length < before; vectors = rarestFirst()) {
    before = vectors.length;
    for (const waiting = new Set(vectors); waiting.size > 0; ) {
      const vector = rarestFirst().find((some) => waiting.has(some)) as number;
      waiting.delete(vector);
      remove(vector);
    }
  }
  return tests.map(({ test }) => test);
}
