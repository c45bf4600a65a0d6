/** All lengths are in the units of the chart, with y downwards. */
export interface Box {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

export interface Dot {
  readonly x: number;
  readonly y: number;
  readonly radius: number;
  readonly text: string;
}

export interface Label<Labelled extends Dot> {
  readonly dot: Labelled;
  /** Its middle. */
  readonly x: number;
  readonly y: number;
  /** From the dot's rim to the label, if other dots or labels may lie between them. */
  readonly leader?: { readonly x1: number; readonly y1: number; readonly x2: number; readonly y2: number };
}

export const LABEL_SIZE = 11;
/** No font is at hand, so this is the width of a digit in the widest of the usual ones. */
const CHARACTER_WIDTH = 0.7 * LABEL_SIZE;
const LINE_HEIGHT = 1.25 * LABEL_SIZE;
/** Between a dot and its label, nearest first. */
const GAPS = [1, 10, 20, 32, 46, 62, 80];
/** In sixteenths of a turn from the right: the sides first, then the corners. */
const DIRECTIONS = [0, 8, 12, 4, 14, 2, 10, 6, 15, 1, 13, 3, 11, 5, 9, 7].map((step) => (step * Math.PI) / 8);
/** More than a chart has room for. It bounds the search in a large exploration. */
const MOST_LABELS = 100;

const around = (x: number, y: number, halfWidth: number, halfHeight: number): Box => ({
  left: x - halfWidth,
  top: y - halfHeight,
  right: x + halfWidth,
  bottom: y + halfHeight,
});

const overlap = (a: Box, b: Box): boolean =>
  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

const within = (a: Box, frame: Box): boolean =>
  a.left >= frame.left && a.right <= frame.right && a.top >= frame.top && a.bottom <= frame.bottom;

/** Gives each dot in turn the nearest place that covers no dot and no label. A dot with no such place gets no label. */
export function placeLabels<Labelled extends Dot>(dots: readonly Labelled[], frame: Box): Label<Labelled>[] {
  const taken = dots.map(({ x, y, radius }) => around(x, y, radius, radius));
  return dots.slice(0, MOST_LABELS).flatMap((dot) => {
    const found = placesFor(dot).find(({ box }) => within(box, frame) && !taken.some((other) => overlap(box, other)));
    if (found) taken.push(found.box);
    return found?.label ?? [];
  });
}

function placesFor<Labelled extends Dot>(dot: Labelled): { box: Box; label: Label<Labelled> }[] {
  const [halfWidth, halfHeight] = [(dot.text.length * CHARACTER_WIDTH) / 2 + 1, LINE_HEIGHT / 2];
  return GAPS.flatMap((gap) =>
    DIRECTIONS.map((angle) => {
      const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
      const [x1, y1] = [dot.x + dx * dot.radius, dot.y + dy * dot.radius];
      const [x2, y2] = [x1 + dx * gap, y1 + dy * gap];
      // The label touches the end of the leader with the side or the corner that faces the dot.
      const [x, y] = [x2 + Math.round(dx) * halfWidth, y2 + Math.round(dy) * halfHeight];
      const leader = gap > GAPS[0] ? { x1, y1, x2, y2 } : undefined;
      return { box: around(x, y, halfWidth, halfHeight), label: { dot, x, y, leader } };
    }),
  );
}
