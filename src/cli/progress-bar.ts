import type { Progress } from '../run/options/option-types.js';

const STAGES: Record<Progress['stage'], string> = {
  survey: 'Finding lanes',
  sort: 'Sorting',
  duplicates: 'Finding duplicates',
  merge: 'Merging',
  verify: 'Verifying',
};
const BAR_WIDTH = 20;
const ERASE_LINE = '\r\x1b[K';

/** One line on a terminal, which is redrawn in place. */
export class ProgressBar {
  private task = '';
  private started = 0;
  private isDrawn = false;

  constructor(private readonly terminal: NodeJS.WriteStream) {}

  draw(progress: Progress): void {
    const task = `${progress.stage} ${progress.output}`;
    if (task !== this.task) [this.task, this.started] = [task, performance.now()];
    const line = progressLine(progress, (performance.now() - this.started) / 1000);
    this.terminal.write(ERASE_LINE + line.slice(0, (this.terminal.columns || 80) - 1));
    this.isDrawn = true;
  }

  erase(): void {
    if (this.isDrawn) this.terminal.write(ERASE_LINE);
    this.isDrawn = false;
  }
}

export function progressLine(
  { stage, records, bytesRead, totalBytes, spilledBytes }: Progress,
  seconds: number,
): string {
  const spilled = spilledBytes ? `, ${Math.ceil(spilledBytes / 2 ** 20)} MiB spilled` : '';
  const counts = `${shortCount(records)} reads, ${shortCount(seconds > 0.01 ? records / seconds : 0)} reads/s${spilled}`;
  if (!totalBytes) return `${STAGES[stage]} ${counts}`;
  const done = bytesRead / totalBytes;
  const bar = '#'.repeat(Math.round(done * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
  const left = records > 0 && done > 0 ? clockTime((seconds * (1 - done)) / done) : '-:--';
  return `${STAGES[stage]} [${bar}] ${Math.floor(done * 100)}% ${counts}, ${left} left`;
}

function shortCount(count: number): string {
  if (count < 1e3) return count.toFixed(0);
  return count < 1e6 ? `${(count / 1e3).toFixed(0)}k` : `${(count / 1e6).toFixed(1)}M`;
}

function clockTime(seconds: number): string {
  const whole = Math.ceil(seconds);
  const [minutes, rest] = [Math.floor(whole / 60) % 60, whole % 60].map((part) => String(part).padStart(2, '0'));
  return whole >= 3600 ? `${Math.floor(whole / 3600)}:${minutes}:${rest}` : `${Number(minutes)}:${rest}`;
}
