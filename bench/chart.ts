/* The README's bar chart. Its background is transparent, and its colours can be read on both white and black. */

export interface Bar {
  readonly label: string;
  /** How many times as fast as the peer. */
  readonly speed: number;
}

const [WIDTH, LEFT, RIGHT, TOP, ROW, BAR_HEIGHT] = [640, 130, 50, 74, 28, 18];
const [TEXT_COLOUR, BAR_COLOUR, MEAN_COLOUR] = ['#737b85', '#2f81d6', '#d9730d'];

/** Draws a bar for each of `bars` and one for `mean`, with a line at the speed of the peer. */
export function barChart(title: string, subtitle: string, peer: string, bars: readonly Bar[], mean: Bar): string {
  const all = [...bars, mean];
  const scale = (WIDTH - LEFT - RIGHT) / Math.max(1, ...all.map(({ speed }) => speed));
  const xOf = (speed: number): number => Math.round(LEFT + speed * scale);
  const bottom = TOP + ROW * all.length;
  const rows = all.flatMap((bar, index) => {
    const y = TOP + ROW * index;
    const size = `width="${xOf(bar.speed) - LEFT}" height="${BAR_HEIGHT}"`;
    return [
      text(LEFT - 8, y + 14, bar.label, 'text-anchor="end"'),
      `<rect x="${LEFT}" y="${y}" ${size} rx="2" fill="${bar === mean ? MEAN_COLOUR : BAR_COLOUR}"/>`,
      text(Math.max(xOf(bar.speed), xOf(1)) + 6, y + 14, `${bar.speed.toFixed(2)}×`, 'font-weight="bold"'),
    ];
  });
  const description = all.map(({ label, speed }) => `${label}: ${speed.toFixed(2)} times`).join('; ');
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" role="img" width="${WIDTH}" height="${bottom}" viewBox="0 0 ${WIDTH} ${bottom}"`,
    `  font-family="Helvetica, Arial, sans-serif" font-size="14" fill="${TEXT_COLOUR}">`,
    `<title>${escaped(title)}</title>`,
    `<desc>${escaped(description)}</desc>`,
    text(0, 18, title, 'font-size="16" font-weight="bold"'),
    text(0, 38, subtitle, 'font-size="12"'),
    ...rows,
    `<path d="M${xOf(1)} ${TOP - 6}V${bottom}" stroke="${TEXT_COLOUR}" stroke-width="2" stroke-dasharray="4 3"/>`,
    text(xOf(1), TOP - 11, `${peer} = 1×`, 'text-anchor="middle" font-size="12"'),
    '</svg>\n',
  ].join('\n');
}

function text(x: number, y: number, words: string, attributes: string): string {
  return `<text x="${x}" y="${y}" ${attributes}>${escaped(words)}</text>`;
}

function escaped(words: string): string {
  return words.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}
