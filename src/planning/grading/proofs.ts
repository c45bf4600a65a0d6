import { selectFaults } from '../../design/faults/fault-set.js';
import { designFaults } from '../../design/faults/models.js';
import { Verdict } from '../../design/faults/verdict.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { CONFLICT_LIMIT, classifyFaults, withVerdict } from '../../engines/atpg/classify.js';
import { decideMissed } from '../../engines/atpg/design-tests.js';
import type { RunContext } from '../../support/run-context.js';
import type { Grade, Rows } from './grade.js';
import { proofWork } from './proof-work.js';
import { findTargets } from './targets.js';

/** Transition faults take two time frames, and far more of them are redundant. */
const TRANSITION_WORK = 6;

/** Which rows have a test in the user's own design. Each proof is made once, when a step first needs it. */
export class Proofs {
  private aim?: Awaited<ReturnType<typeof findTargets>>;
  private verdicts?: Uint8Array;
  private readonly withFreeLaunch = new Map<number, Verdict>();

  constructor(
    private readonly test: TestView,
    private readonly rows: Rows,
    private readonly effort: number,
    private readonly context: RunContext,
  ) {}

  /** What test points aim at. */
  async targets(): ReturnType<typeof findTargets> {
    this.aim ??= await findTargets(this.test, this.context, proofWork(this.test, this.effort, 'all'));
    if (this.rows.settings.faults === 'stuck-at') this.verdicts = this.aim.verdicts;
    return this.aim;
  }

  async all(): Promise<Uint8Array> {
    const { circuit, faults } = this.rows;
    const work = this.workOnRows('all');
    this.verdicts ??= (await classifyFaults(circuit, faults, this.context, CONFLICT_LIMIT, work)).verdicts;
    return this.verdicts;
  }

  /** The verdicts to report beside a grade. */
  async beside(grade: Grade): Promise<Uint8Array> {
    const verdicts = await this.forMissed(grade);
    await this.keepLaunchable(verdicts);
    keepControlFaults(this.test, this.rows, verdicts);
    return verdicts;
  }

  private workOnRows(run: 'all' | 'missed'): number {
    return proofWork(this.test, this.effort, run) * (this.rows.settings.faults === 'transition' ? TRANSITION_WORK : 1);
  }

  /**
   * A fault that no two cycles in a row can show does no harm where every path has one cycle. With slower paths it may, so
   * there it is redundant only if no pair of states detects it.
   */
  private async keepLaunchable(verdicts: Uint8Array): Promise<void> {
    const { test, rows, context, withFreeLaunch } = this;
    if (rows.settings.faults !== 'transition' || rows.settings.launch === 'shift' || !test.masks) return;
    const unlaunched = withVerdict(verdicts, Verdict.Redundant);
    const open = unlaunched.filter((row) => !withFreeLaunch.has(row));
    if (open.length > 0) {
      const { circuit, faults } = designFaults(test.view, { ...rows.settings, launch: 'shift' }, rows.members);
      const work = this.workOnRows('missed');
      const found = await classifyFaults(circuit, selectFaults(faults, open), context, CONFLICT_LIMIT, work);
      for (const [index, row] of open.entries()) withFreeLaunch.set(row, found.verdicts[index]);
    }
    for (const row of unlaunched) verdicts[row] = withFreeLaunch.get(row) as Verdict;
  }

  /**
   * The misses that are still open get a second share of work, unless they are most of what the first run left, whose
   * searches it would only repeat. A run over the lock file does the same.
   */
  private async forMissed({ firstDetection }: Grade): Promise<Uint8Array> {
    const known = await this.all();
    const undecided = withVerdict(known, Verdict.Undecided);
    const missed = undecided.filter((row) => firstDetection[row] < 0);
    if (2 * missed.length >= undecided.length) return known.slice();
    const open = firstDetection.map((pattern, row) => (known[row] === Verdict.Undecided ? pattern : 0));
    const work = this.workOnRows('missed');
    const late = await decideMissed(this.rows, open, this.context, CONFLICT_LIMIT, work);
    return known.map((verdict, row) => (verdict === Verdict.Undecided ? late[row] : verdict));
  }
}

/** The view sees a clock or a reset only where it is data, so it can prove no fault on such a net harmless. */
function keepControlFaults({ view }: TestView, { members, classOf }: Rows, verdicts: Uint8Array): void {
  for (let index = 0; index < members.length; index++) {
    const net = verdicts[classOf[index]] === Verdict.Redundant && view.netOfNode[members.lineAt(index)];
    if (net && view.networks.portTrees.has(net)) verdicts[classOf[index]] = Verdict.Undecided;
  }
}
