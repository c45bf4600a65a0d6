import { SingleBar } from 'cli-progress';
import type { Progress } from '../support/run-context.js';

/** Quick commands show no bar. */
const QUIET_MILLISECONDS = 300;

export function progressBar(stream: NodeJS.WritableStream): { update: Progress; stop(): void } {
  const showFrom = performance.now() + QUIET_MILLISECONDS;
  // The terminal's modes are left alone, so that Ctrl-C during synchronous work needs no clean-up.
  const bar = new SingleBar({
    stream,
    format: '[{bar}] {percentage}% {step}',
    barsize: 30,
    clearOnComplete: true,
    gracefulExit: false,
    linewrap: true,
  });
  return {
    update(step, done, total) {
      if (performance.now() < showFrom) return;
      if (!bar.isActive) bar.start(total, done, { step });
      bar.setTotal(total);
      bar.update(done, { step });
    },
    stop: () => bar.stop(),
  };
}
