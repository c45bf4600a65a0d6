import { isDeepStrictEqual } from 'node:util';
import type { ChainCell, Plan, PointPlan } from '../../design/plan/plan.js';
import { listSome, RuleError } from '../../support/diagnostics.js';
import { listCorrections } from './format-1.js';
import type { Recognised } from './recognise.js';

/** What became of one kind of decision. A point has moved if its net has another name; a flip-flop, if its place changed. */
export interface Fates {
  readonly kept: number;
  readonly moved: readonly string[];
  readonly added: readonly string[];
  readonly dropped: readonly string[];
}

/** How a plan differs from the one in the lock file. */
export interface Changes {
  readonly points: Fates;
  readonly flipFlops: Fates;
  /** The other parts of the hardware that changed. */
  readonly parts: readonly string[];
  /** What was put right in hardware or figures of an older lock format. */
  readonly corrections?: readonly string[];
  readonly signature: { readonly before: string; readonly after: string };
}

const label = ({ kind, net }: PointPlan): string => `${kind} ${net}`;
const instancesIn = (chain: readonly ChainCell[]): string[] =>
  chain.flatMap((cell) => (cell.kind === 'design' ? cell.instance : []));
const plainData = (value: unknown): unknown => JSON.parse(JSON.stringify(value ?? null));

/** JTAG registers hold the seed and the pattern count, unless other logic was made for their values. */
export function hasLoadableSettings({ access, generator, warmUp, points }: Plan): boolean {
  return access?.idcode !== undefined && !generator && !warmUp && !points.some(({ phases }) => phases);
}

/** What became of the lock file's decisions. Throws if the run is `frozen` and the test logic would change. */
export function reviewChanges(earlier: Recognised, plan: Plan, frozen: boolean, lockFile: string): Changes {
  const changes = compareWithLock(earlier, plan);
  const forbidden = frozen ? hardwareChanges(changes, hasLoadableSettings(plan)) : [];
  if (forbidden.length > 0) throw frozenError(lockFile, forbidden);
  return { ...changes, corrections: listCorrections(earlier.original, plan) };
}

function compareWithLock({ plan: earlier, original, origins }: Recognised, plan: Plan): Changes {
  const now = new Set(plan.points.map(label));
  const survivors = earlier.points.flatMap((point, index) =>
    now.has(label(point)) ? { from: origins[index], point } : [],
  );
  const moved = survivors.filter(({ from, point }) => label(original.points[from]) !== label(point));
  const points = {
    kept: survivors.length - moved.length,
    moved: moved.map(({ from, point }) => `${label(original.points[from])} to ${point.net}`),
    added: [...now].filter((name) => !survivors.some(({ point }) => label(point) === name)),
    dropped: original.points.filter((_, index) => !survivors.some(({ from }) => from === index)).map(label),
  };

  const [before, after] = [earlier, plan].map(({ chains }) => new Set(chains.flatMap(instancesIn)));
  const neighbours = ({ chains }: Plan): Map<string, string> =>
    new Map(
      chains.flatMap((chain, index) =>
        instancesIn(chain)
          .filter((name) => before.has(name) && after.has(name))
          .map((name, at, names) => [name, `${index} ${names[at - 1] ?? ''}`] as const),
      ),
    );
  const [old, fresh] = [earlier, plan].map(neighbours);
  const displaced = [...fresh].filter(([name, place]) => old.get(name) !== place).map(([name]) => name);
  const lost = original.chains.flatMap(instancesIn).length - before.size;
  const flipFlops = {
    kept: fresh.size - displaced.length,
    moved: displaced,
    added: [...after].filter((name) => !before.has(name)),
    dropped: [
      ...original.chains
        .flatMap(instancesIn)
        .filter((name) => !after.has(name))
        .slice(0, lost),
      ...[...before].filter((name) => !after.has(name)),
    ],
  };

  const aspects: Record<string, (of: Plan) => unknown> = {
    ports: ({ ports, clocks, access }) => [
      ports.map(({ name, direction, range }) => [name, direction, range]),
      clocks,
      access,
    ],
    'added scan cells': ({ chains }) => chains.map((chain) => chain.filter(({ kind }) => kind !== 'design')),
    'point drivers': ({ points: all }) =>
      all
        .map(({ phases, driver, sharesWith, into }) => [phases, driver, sharesWith, into])
        .filter((parts) => parts.some(Boolean)),
    'gates in the scan path': ({ chains, forces }) => [
      forces,
      chains
        .flat()
        .flatMap((cell) =>
          cell.kind === 'design' && (cell.launch ?? cell.link)
            ? [[cell.instance, cell.launch, cell.link, cell.inverted]]
            : [],
        ),
    ],
    'controlled pins': ({ points: all }) => all.flatMap(({ pins }) => pins?.length ?? []),
    'restructured logic': ({ synthesis }) => synthesis,
    sequence: ({ shiftCycles, captureCycles, warmUp }) => [shiftCycles, captureCycles, warmUp],
    'reset test': ({ resetTest }) => resetTest?.map(({ line, fill }) => [line, fill]),
    'pattern count': ({ patterns }) => patterns,
    seed: ({ source }) => source.seed,
    'pattern source': ({ source }) => ({ ...source, seed: undefined }),
    generator: ({ generator }) => generator,
    'signature register': ({ compactor }) => compactor,
  };
  const parts = Object.keys(aspects).filter(
    (part) => !isDeepStrictEqual(plainData(aspects[part](earlier)), plainData(aspects[part](plan))),
  );
  const [signatureBefore, signatureAfter] = [earlier, plan].map(
    ({ checkpoints }) => checkpoints[checkpoints.length - 1].signature,
  );
  return { points, flipFlops, parts, signature: { before: signatureBefore, after: signatureAfter } };
}

function frozenError(file: string, causes: readonly string[]): RuleError {
  const message = `--frozen lets only the expected signature change, but ${causes.join('; ')}`;
  const remedy = 'Undo that change, or generate without --frozen. The folder is as it was.';
  return new RuleError([{ severity: 'error', code: 'FROZEN', file, message, remedy }]);
}

/** The changes that would alter the test logic. With `loadable`, JTAG registers hold the seed and the pattern count. */
function hardwareChanges({ points, flipFlops, parts }: Changes, loadable: boolean): string[] {
  const lists = {
    'test points would be added': points.added,
    'test points would be dropped': points.dropped,
    'flip-flops would join the chains': flipFlops.added,
    'flip-flops would leave the chains': flipFlops.dropped,
    'flip-flops would move in the chains': flipFlops.moved,
    'these would change': parts.filter((part) => !(loadable && (part === 'seed' || part === 'pattern count'))),
  };
  return Object.entries(lists).flatMap(([what, names]) => (names.length > 0 ? `${what}: ${listSome(names)}` : []));
}
