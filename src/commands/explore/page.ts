import { scriptData } from '../../output/report/html.js';
import { render } from '../../support/render.js';
import { efficiencyChart, timeChart } from './charts.js';
import { bestOf, type Exploration, isFinished, shortfallOf } from './exploration.js';
import { addedShare, areaUnit, cellsOf, errorText, HEADINGS } from './table.js';

/** The content of `explore.html`: one page that needs no other file. `descriptions` has each YAML file by its path. */
export function explorationHtml(exploration: Exploration, descriptions: ReadonlyMap<string, string>): string {
  const { name, target, candidates } = exploration;
  const finished = candidates.filter(isFinished);
  const best = bestOf(exploration);
  const shortfall = shortfallOf(exploration);
  const goal = target === undefined ? 'with the highest efficiency' : `that meets the target of ${target}%`;
  const failed = candidates.length - finished.length;
  return render('pages/explore.html', {
    name,
    outcome: shortfall ? 'missed' : target === undefined && best?.faults.undetected ? 'open' : 'met',
    verdict: shortfall ?? `${best?.id} is the smallest candidate ${goal}.`,
    details: `Candidates: ${candidates.length}. Best trade-offs: ${finished.filter(({ pareto }) => pareto).length}.${failed > 0 ? ` Failed: ${failed}.` : ''}`,
    headlines: best && {
      efficiency: `${best.faults.efficiency}%`,
      [`${areaUnit(best)} added${best.area.before > 0 ? `, ${addedShare(best).text} of the design` : ''}`]: Math.round(
        best.area.added,
      ).toLocaleString('en-US'),
      'clock cycles': best.cycles.toLocaleString('en-US'),
    },
    charts: best && {
      'Efficiency against area': {
        note: `Top left is best. A smaller dot is a shorter test.${target === undefined ? '' : ' The target is dashed.'}`,
        svg: efficiencyChart(finished, target),
      },
      'Test time against area': {
        note: 'Bottom left is best. The area axis is stretched at its left.',
        svg: timeChart(finished),
      },
    },
    isMapped: best?.area.mapped ?? true,
    headings: HEADINGS,
    figureCount: HEADINGS.length - 1,
    first: (best ?? candidates[0]).id,
    rows: candidates.map((row, index) => ({
      number: index + 1,
      id: row.id,
      pareto: isFinished(row) && row.pareto,
      file: row.description,
      figures: cellsOf(row).slice(1),
      error: !isFinished(row) && errorText(row),
    })),
    descriptions: scriptData(Object.fromEntries(candidates.map((row) => [row.id, descriptions.get(row.description)]))),
  });
}
