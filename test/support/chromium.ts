import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readIn, run } from './evidence-tools.js';

/** Loads the page in Chromium with the network off, runs `probe` in it, and gives what that returns. */
export function inChromium(folder, file, probe) {
  const script = `<script>document.body.dataset.probe = btoa(encodeURIComponent(JSON.stringify((${probe})())));</script>`;
  writeFileSync(
    join(folder, 'probed.html'),
    readIn(folder, file).replace('</body>', () => `${script}</body>`),
  );
  const flags = [
    '--headless',
    '--no-sandbox',
    '--disable-gpu',
    '--disable-background-networking',
    '--host-resolver-rules=MAP * ~NOTFOUND',
  ];
  const page = run(
    folder,
    'chromium',
    ...flags,
    `--user-data-dir=${join(folder, 'profile')}`,
    '--dump-dom',
    `file://${join(folder, 'probed.html')}`,
  );
  return JSON.parse(decodeURIComponent(atob(/data-probe="([^"]*)"/.exec(page)[1])));
}
