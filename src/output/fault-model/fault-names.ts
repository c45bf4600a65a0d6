import { z } from 'zod';
import { memberLabel } from '../../design/faults/models.js';
import { driverOf, type Line, lineCount } from '../../design/netlist/circuit.js';
import { type FullScanView, siteName } from '../../design/netlist/full-scan-view.js';
import type { Rows } from '../../planning/grading/grade.js';
import { cached } from '../../support/collections.js';
import { joinedBytes } from '../../support/long-text.js';

export interface FaultName {
  readonly site: string;
  readonly net: string;
  readonly fault: string;
}

/** Faults with the same name have the same code. */
export interface FaultNames {
  /** The code of each simulated fault, and then of each fault that breaks a chain. */
  readonly codes: readonly number[];
  nameOf(code: number): FaultName;
}

/** Each site is spelt once, however many faults it has. */
export const namesSchema = z.object({
  /** Such as `sa0`. */
  labels: z.array(z.string()),
  /** The name of a net, or the name of a pin and how far back its net stands. */
  sites: z.array(z.union([z.string(), z.tuple([z.string(), z.int()])])),
  /** Each is `site * labels.length + label`, less the code before it. */
  steps: z.array(z.int()),
});

/** The JSON that names these members, in their order. */
export function namesJson(view: FullScanView, { members, settings }: Rows, named: readonly number[]): Buffer[] {
  const { circuit } = view;
  const lines: Line[] = [];
  const siteOf = new Int32Array(lineCount(circuit)).fill(-1);
  const labels = new Map<string, number>();
  const note = (line: Line): void => {
    if (siteOf[line] < 0) siteOf[line] = lines.push(line) - 1;
  };
  const labelOf = new Int32Array(named.length);
  named.forEach((member, at) => {
    note(driverOf(circuit, members.lineAt(member)));
    note(members.lineAt(member));
    labelOf[at] = cached(labels, memberLabel(members.at(member), settings.faults), () => labels.size);
  });
  const siteText = (site: number): string => {
    const [name, net] = [siteName(view, lines[site]), siteOf[driverOf(circuit, lines[site])]];
    return JSON.stringify(net === site ? name : [name, site - net]);
  };
  const codeAt = (at: number): number => (at < 0 ? 0 : siteOf[members.lineAt(named[at])] * labels.size + labelOf[at]);
  return [
    Buffer.from(`{"labels":${JSON.stringify([...labels.keys()])},"sites":[`),
    ...joinedBytes(lines.length, siteText, ','),
    Buffer.from('],"steps":['),
    ...joinedBytes(named.length, (at) => `${codeAt(at) - codeAt(at - 1)}`, ','),
    Buffer.from(']}'),
  ];
}

/** Throws unless the content names exactly `count` faults. */
export function storedNames({ labels, sites, steps }: z.output<typeof namesSchema>, count: number): FaultNames {
  let sum = 0;
  const codes = steps.map((step) => {
    sum += step;
    return sum;
  });
  const isWhole =
    codes.length === count &&
    codes.every((code) => code >= 0 && code < sites.length * labels.length) &&
    sites.every((site, at) => typeof site === 'string' || typeof sites[at - site[1]] === 'string');
  if (!isWhole) throw new Error('the names do not fit the faults');
  return {
    codes,
    nameOf: (code) => {
      const at = Math.floor(code / labels.length);
      const entry = sites[at];
      const [site, back] = typeof entry === 'string' ? [entry, 0] : entry;
      return { site, net: sites[at - back] as string, fault: labels[code % labels.length] };
    },
  };
}
