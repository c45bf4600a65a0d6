import { expect, test } from 'vitest';
import { changeSentences, hardwareChanges } from '../../../src/planning/regenerate/change-sentences.js';

const NONE = { kept: 0, moved: [], added: [], dropped: [] };
const UNCHANGED = {
  points: NONE,
  pointChanges: [],
  flipFlops: NONE,
  parts: [],
  signature: { before: 'ab', after: 'ab' },
};
const at = (kind, net) => ({ kind, net });
const moved = (before, after) => ({ fate: 'moved', before, after });

test.each([
  [
    moved(at('and', 'n1'), at('or', 'n1')),
    'The AND control point on net n1 became an OR control point, since the net is now inverted.',
  ],
  [
    moved(at('or', 'n1'), at('and', 'n2')),
    'The OR control point on net n1 became an AND control point on net n2, which carries the inverse.',
  ],
  [moved(at('observe', 'n1'), at('observe', 'n2')), 'The observation point on net n1 followed its logic to net n2.'],
  [{ fate: 'added', after: at('cut', 'n1') }, 'A transparent scan flip-flop was added on net n1.'],
  [{ fate: 'dropped', before: at('or', 'n1'), netFound: true }, 'The OR control point on net n1 was dropped.'],
  [
    { fate: 'dropped', before: at('or', 'n1'), netFound: false },
    'The OR control point on net n1 was dropped, since its net cannot be found in the new netlist.',
  ],
])('a change to a point is a sentence: %#', (change, sentence) => {
  expect(changeSentences({ ...UNCHANGED, pointChanges: [change] })[0]).toBe(sentence);
});

const MANY = {
  points: { ...NONE, kept: 1 },
  pointChanges: [
    moved(at('or', 'old'), at('or', 'new')),
    ...[...'abcdef'].map((net) => ({ fate: 'added', after: at('observe', net) })),
  ],
  flipFlops: { ...NONE, kept: 20, dropped: ['f1', 'f2'] },
  parts: ['ports', 'sequence', 'seed'],
  signature: { before: 'ab', after: 'cd' },
};

test('a long list is cut short, and what did not happen is left out', () => {
  expect(changeSentences(MANY)).toEqual([
    '1 test point stayed in place.',
    'The OR control point on net old followed its logic to net new.',
    ...[...'abcd'].map((net) => `An observation point was added on net ${net}.`),
    '2 more test points were added.',
    '20 scanned flip-flops stayed in place.',
    '2 flip-flops left the scan chains: f1, f2.',
    'The ports, the sequence of shift and capture cycles and the seed changed.',
    'The expected signature changed from ab to cd.',
  ]);
});

test('a frozen run objects to all but a point that follows its net and the signature', () => {
  expect(hardwareChanges(UNCHANGED)).toEqual([]);
  expect(hardwareChanges({ ...MANY, pointChanges: MANY.pointChanges.slice(0, 2), parts: ['seed'] })).toEqual([
    'an observation point would be added on net a',
    '2 flip-flops would leave the scan chains: f1, f2',
    'the seed would change',
  ]);
});
